#pragma once

#include <filesystem>
#include <span>

#include "core/matrix.hpp"

/// The currents that a frequency's reduced basis was fitted to, which a sweep lends to others. They
/// stand beside the `solution`, its checkpoint.
namespace ninefold {

/// Writes nothing if there are no rows.
void write_samples(const std::filesystem::path& solution, ConstMatrixView samples);

[[nodiscard]] bool has_samples(const std::filesystem::path& solution);

/// Those of all, one below the other; no rows if any are damaged, or of another structure than the
/// rest.
[[nodiscard]] Matrix read_samples(std::span<const std::filesystem::path> solutions);

}  // namespace ninefold
