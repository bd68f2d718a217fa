#pragma once

#include "case/request.hpp"

/// The parts of a request that are lists of numbers.
namespace ninefold {

[[nodiscard]] Frequencies read_frequencies(const Table& table);

/// A number, a list, or {start, stop, count or step}, between -limit and limit.
[[nodiscard]] std::vector<double> read_samples(const Value& value, double limit);

/// The table's `theta` and `phi`. One that is absent keeps its value from `angles`, and is required
/// if it has none there.
[[nodiscard]] AngleGrid read_angles(const Table& table, AngleGrid angles = {});

[[nodiscard]] std::vector<double> evenly_spaced(double start, double stop, Index count);

/// Whether the values are distinct and in equal steps.
[[nodiscard]] bool is_evenly_spaced(const std::vector<double>& values);

}  // namespace ninefold
