#pragma once

#include <functional>

#include "files/results/results.hpp"

namespace ninefold {

/// Writes network.sNp, network.zNp or network.yNp, for a `kind` of 's', 'z' or 'y'. S with one
/// reference impedance is Touchstone 1.1; all else is 2.0, where Z and Y are in ohms and siemens.
/// The format has real references only: `matrix_at` gives S for the real parts of complex ones.
void write_touchstone(const Results& results, char kind,
                      const std::function<Matrix(Index frequency_index)>& matrix_at,
                      const std::filesystem::path& folder, Observer& observer);

}  // namespace ninefold
