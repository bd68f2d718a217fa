#pragma once

#include "lattice/structure.hpp"

namespace ninefold {

/// One array as it is assembled and welded.
struct ArraySurvey {
  Index cells = 0, triangles = 0;
  std::array<Index, 9> component_triangles{};  ///< of the template, by the paper's number less 1
  Index free_edges = 0;                        ///< with one metal triangle
  Index junction_edges = 0;                    ///< with more than two
  std::map<int, Index> body_triangles;         ///< on the skin of each of its bodies, by medium
  Bounds bounds_m;
  double shortest_edge_m = 0, median_edge_m = 0, longest_edge_m = 0;
};

[[nodiscard]] std::vector<ArraySurvey> survey_arrays(const Model& model,
                                                     const Structure& structure);

}  // namespace ninefold
