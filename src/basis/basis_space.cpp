#include "basis/basis_space.hpp"

#include <algorithm>

namespace ninefold {

BasisSpace::BasisSpace(std::vector<BasisEdge>& edges) {
  for (const BasisEdge& edge : edges) {
    for (std::size_t i = 1; i < edge.corners.size(); ++i)
      functions.push_back({edge.corners[0], edge.corners[i]});
    if (edge.is_grounded) functions.push_back({edge.corners[0]});
  }
  whole_count = static_cast<int>(functions.size());
  for (BasisEdge& edge : edges) {
    if (edge.channels.empty()) continue;
    edge.half = static_cast<int>(functions.size());
    functions.push_back({edge.corners[0]});
  }
}

const Sheet* BasisSpace::sheet(int medium) const {
  const auto found = std::ranges::find(sheets, medium, &Sheet::medium);
  return found == sheets.end() ? nullptr : &*found;
}

std::vector<CornerTerm> BasisSpace::metal_terms(const Mesh& mesh) const {
  std::vector<CornerTerm> terms;
  for (int f = 0; sheets.empty() && f < std::ssize(functions); ++f) {
    terms.push_back({f, functions[f].plus, 1});
    if (functions[f].minus != RwgFunction::none) terms.push_back({f, functions[f].minus, -1});
  }
  for (const Sheet& own : sheets) {
    std::ranges::copy_if(own.electric, std::back_inserter(terms), [&](const CornerTerm& term) {
      return mesh.face(term.corner / 3).is_metal;
    });
  }
  if (sheets.size() > 1) std::ranges::stable_sort(terms, {}, &CornerTerm::function);
  return terms;
}

std::vector<Complex> BasisSpace::corner_currents(const Mesh& mesh, ConstMatrixView row) const {
  return corner_sums(metal_terms(mesh), mesh, row);
}

std::vector<Complex> corner_sums(std::span<const CornerTerm> terms, const Mesh& mesh,
                                 ConstMatrixView row) {
  std::vector<Complex> corners(3 * mesh.triangles.size());
  for (const auto& [function, corner, weight] : terms) corners[corner] += weight * row(0, function);
  return corners;
}

}  // namespace ninefold
