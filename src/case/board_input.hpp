#pragma once

#include "case/element_input.hpp"
#include "case/files.hpp"

namespace ninefold {

/// The faces of a table `copper`, in metres.
[[nodiscard]] std::vector<FlatFace> read_copper(const Table& table, const MeshingFrame& frame,
                                                Files& files, Observer& observer);

/// The holes of a table `drill`, as cylinders.
[[nodiscard]] std::vector<Solid> read_drill(const Table& table, const MeshingFrame& frame,
                                            Files& files, Observer& observer);

}  // namespace ninefold
