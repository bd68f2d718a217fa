#pragma once

#include "case/files.hpp"
#include "case/table.hpp"
#include "lattice/model.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

inline constexpr std::size_t max_arrays = 256;

/// Reads `unit` and every [[array]] of a case, with their meshes, into metres. Refuses a mesh with
/// an edge of more than half a wavelength at `highest_frequency_hz`.
[[nodiscard]] Model read_model(const Table& root, double highest_frequency_hz, Files& files,
                               Observer& observer);

}  // namespace ninefold
