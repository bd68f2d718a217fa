#pragma once

#include <string>
#include <vector>

#include "lattice/structure.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// One kind of flaw in one array or pair of arrays.
struct Finding {
  std::string kind;  ///< as `check --json` names it
  bool fatal = false;
  Index count = 0;  ///< of triangles; one that repeats from cell to cell counts once
  Vec3 position_m;  ///< of one of them
  std::string where, message;
};

/// Looks through the assembled arrays for slivers, open seams, triangles that cross or lie on one
/// another, and arrays that overlap or lie in each other's bodies. A refined model's slivers are no
/// flaw. The work does not grow with the triangles of repeated cells.
[[nodiscard]] std::vector<Finding> diagnose(const Model& model, const Structure& structure);

/// Warns of the findings, and throws InputError for the first fatal one.
void report_findings(const std::vector<Finding>& findings, Observer& observer);

}  // namespace ninefold
