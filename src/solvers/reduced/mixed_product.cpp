#include "solvers/reduced/mixed_product.hpp"

#include "core/stacked_product.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {
namespace {

/// `multiply_stacked` for many runs, on all threads. It adds, and no target may occur twice.
void add_occurrences(ColumnRuns<const Complex> in, const Matrix& block, Op op,
                     ColumnRuns<Complex> out) {
  const Index chunk = tuning::stacked_rows / in.matrix.rows + 1;
  parallel_ranges(std::ssize(in.starts), chunk, [&](Index first, Index last) {
    multiply_stacked<Complex>({in.matrix, in.starts.subspan(first, last - first)}, block, op, true,
                              {out.matrix, out.starts.subspan(first, last - first)});
  });
}

}  // namespace

MixedProduct::MixedProduct(const System& full, const CharacteristicBasis& basis,
                           bool is_exact_nearby)
    : full_(full), basis_(basis) {
  const Structure& structure = full.structure();
  std::vector<Coupling> couplings;
  double entries = 0, own_entries = 0;
  for (const StoredBlock& stored : full.store().stored_blocks(0)) {
    couplings.push_back(stored.coupling);
    if (!stored.coupling.is_self()) couplings.push_back(stored.coupling.reversed());
  }
  for (const Coupling& coupling : couplings) {
    NearBlock& block = near_.emplace_back();
    for_each_occurrence(structure, coupling, [&](int row, int column) {
      block.rows.push_back(structure.parts[row].first);
      block.columns.push_back(basis.structure().parts[column].first);
    });
    const double rows = structure.components[coupling.row].size() * block.rows.size();
    entries += rows * basis.bases()[coupling.column].cols();
    if (coupling.is_self()) own_entries += rows * structure.components[coupling.row].size();
  }
  if (!is_exact_nearby && entries > tuning::most_mixed_entries * own_entries) near_.clear();
  parallel_for(std::ssize(near_), [&](Index i) {
    const BlockStore::Block stored = full.store().block(couplings[i]);
    near_[i].entries =
        times_real(stored.entries.copied(stored.op), basis.bases()[couplings[i].column]);
  });
}

Matrix MixedProduct::of_reduced(ConstMatrixView currents) const {
  Matrix voltages = full_.of_tiers(basis_.expand(currents), {first_tier()});
  for (const auto& [entries, rows, columns] : near_)
    add_occurrences({currents, columns}, entries, Op::transpose, {voltages.view(), rows});
  full_.structure().dofs.fold(voltages.view());
  return voltages;
}

Matrix MixedProduct::of_full(ConstMatrixView currents, int last_tier) const {
  Matrix voltages = basis_.reduce_voltages(full_.of_tiers(currents, {first_tier(), last_tier}));
  for (const auto& [entries, rows, columns] : near_)
    add_occurrences({currents, rows}, entries, Op::none, {voltages.view(), columns});
  basis_.structure().dofs.fold(voltages.view());
  return voltages;
}

}  // namespace ninefold
