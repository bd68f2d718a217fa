#pragma once

#include <span>

#include "core/batches.hpp"
#include "core/parallel.hpp"
#include "lattice/structure.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {

/// Consecutive parts of one component.
struct PartRun {
  int component;
  Index first, count;

  /// Its share of a list with an entry for each part.
  [[nodiscard]] std::span<const Index> of(const std::vector<Index>& all) const {
    return std::span(all).subspan(first, count);
  }
};

/// Visits all parts on all threads, in runs that are worth stacking for vectors of so many rows;
/// see `multiply_stacked`.
inline void for_part_runs(const Structure& structure, Index rows,
                          const std::function<void(const PartRun&)>& visit) {
  constexpr Index stacked_rows = 32;  // few, so that all threads get some
  const Index length =
      rows >= tuning::least_unstacked_rows ? 1 : stacked_rows / std::max<Index>(rows, 1);
  std::vector<PartRun> runs;
  for (int c = 0; c < std::ssize(structure.components); ++c) {
    const Component& component = structure.components[c];
    for_batches(component.part_count, length, [&](Index first, Index count) {
      runs.push_back({c, component.first_part + first, count});
    });
  }
  parallel_for(std::ssize(runs), [&](Index i) { visit(runs[i]); });
}

/// The first coefficient of each part.
[[nodiscard]] inline std::vector<Index> first_coefficients(const Structure& structure) {
  std::vector<Index> firsts(structure.parts.size());
  std::ranges::transform(structure.parts, firsts.begin(), &Part::first);
  return firsts;
}

}  // namespace ninefold
