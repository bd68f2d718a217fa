#pragma once

#include <array>
#include <string>
#include <vector>

#include "analysis/doctor.hpp"
#include "case/case.hpp"
#include "drivers/plan.hpp"
#include "lattice/structure.hpp"
#include "toeplitz/storage.hpp"

namespace ninefold {

/// One array as it is assembled and welded.
struct ArraySurvey {
  Index cells = 0, triangles = 0;
  std::array<Index, 9> component_triangles{};  ///< of the template, by the paper's number less 1
  Index free_edges = 0;                        ///< with one triangle
  Index junction_edges = 0;                    ///< with more than two
  Bounds bounds_m;
  double shortest_edge_m = 0, median_edge_m = 0, longest_edge_m = 0;
};

/// What `ninefold check` finds out, beyond the case and its structure.
struct CheckReport {
  Plan plan;
  std::vector<ArraySurvey> arrays;
  std::vector<Finding> findings;
  StorageSizes storage;
  double seconds_per_frequency = 0;
  std::string refusal;  ///< why `run` would refuse the case, if it would
};

[[nodiscard]] CheckReport check_case(const Case& input, const Structure& structure);

[[nodiscard]] std::string check_text(const Case& input, const Structure& structure,
                                     const CheckReport& report);
[[nodiscard]] std::string check_json(const Case& input, const Structure& structure,
                                     const CheckReport& report);

}  // namespace ninefold
