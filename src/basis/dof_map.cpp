#include "basis/dof_map.hpp"

namespace ninefold {

std::vector<const std::vector<Index>*> DofMap::joint_table() const {
  std::vector<const std::vector<Index>*> table(coefficients);
  for (const auto& joint : joints) {
    for (const Index half : joint) table[half] = &joint;
  }
  return table;
}

std::vector<Unknown> DofMap::unknowns() const {
  std::vector<Unknown> found;
  for (Index i = 0; const auto* joint : joint_table()) {
    const Index first = joint != nullptr ? joint->front() : Unknown::none;
    if (first != i) found.push_back({i, first});
    ++i;
  }
  return found;
}

void DofMap::close(MatrixView currents) const {
  for (const auto& joint : joints) {
    Complex* first = currents.column(joint.front());
    std::fill_n(first, currents.rows, 0);
    for (std::size_t i = 1; i < joint.size(); ++i) {
      for (Index row = 0; row < currents.rows; ++row) first[row] -= currents(row, joint[i]);
    }
  }
}

template <class T>
void DofMap::fold(View<T> voltages) const {
  for (const auto& joint : joints) {
    T* first = voltages.column(joint.front());
    for (std::size_t i = 1; i < joint.size(); ++i) {
      for (Index row = 0; row < voltages.rows; ++row) voltages(row, joint[i]) -= first[row];
    }
    std::fill_n(first, voltages.rows, 0);
  }
}

template void DofMap::fold(MatrixView) const;
template void DofMap::fold(View<SingleComplex>) const;

UnknownsByCoefficient unknowns_by_coefficient(std::span<const Unknown> unknowns) {
  UnknownsByCoefficient found;
  for (Index i = 0; i < std::ssize(unknowns); ++i) {
    found.insert({unknowns[i].plus, {i, 1}});
    if (unknowns[i].minus != Unknown::none) found.insert({unknowns[i].minus, {i, -1}});
  }
  return found;
}

std::vector<GapTerm> weights_on(const UnknownsByCoefficient& unknowns,
                                std::span<const GapTerm> terms) {
  std::vector<GapTerm> found;
  for (const auto& [coefficient, weight] : terms) {
    for (auto [at, end] = unknowns.equal_range(coefficient); at != end; ++at)
      found.push_back({at->second.coefficient, weight * at->second.weight});
  }
  return found;
}

}  // namespace ninefold
