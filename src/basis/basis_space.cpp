#include "basis/basis_space.hpp"

#include <algorithm>

namespace ninefold {

void BasisEdge::add_current_into(int corner, Index first, double weight,
                                 std::vector<GapTerm>& terms) const {
  const Index wing = std::ranges::find(corners, corner) - corners.begin();
  for (Index other = 1; other < std::ssize(corners); ++other) {
    if (wing == 0 || wing == other)
      terms.push_back({first + first_function + other - 1, wing == 0 ? -weight : weight});
  }
  if (wing == 0 && half != RwgFunction::none) terms.push_back({first + half, -weight});
}

BasisSpace::BasisSpace(std::vector<BasisEdge>& edges) {
  for (BasisEdge& edge : edges) {
    edge.first_function = static_cast<int>(functions.size());
    for (std::size_t i = 1; i < edge.corners.size(); ++i)
      functions.push_back({edge.corners[0], edge.corners[i]});
    if (!edge.is_grounded) continue;
    edge.half = static_cast<int>(functions.size());
    functions.push_back({edge.corners[0]});
  }
  whole_count = static_cast<int>(functions.size());
  for (BasisEdge& edge : edges) {
    if (!edge.is_shared) continue;
    edge.half = static_cast<int>(functions.size());
    functions.push_back({edge.corners[0]});
  }
}

std::vector<Complex> BasisSpace::corner_currents(const Mesh& mesh, ConstMatrixView row) const {
  std::vector<Complex> corners(3 * mesh.triangles.size());
  for (Index f = 0; const auto& [plus, minus] : functions) {
    const Complex current = row(0, f++);
    corners[plus] += current;
    if (minus != RwgFunction::none) corners[minus] -= current;
  }
  return corners;
}

}  // namespace ninefold
