#include "strategy/body_product.hpp"

#include <set>

#include "core/linalg.hpp"
#include "physics/bodies/body_integrator.hpp"
#include "strategy/settings.hpp"
#include "toeplitz/block_store.hpp"

namespace ninefold {
namespace {

/// The functions of a component that have a current in a medium, rising.
std::vector<int> functions_in(const Component& component, int medium) {
  const Sheet* sheet = component.basis.sheet(medium);
  if (sheet == nullptr) return {};
  std::set<int> functions;
  for (const auto* terms : {&sheet->electric, &sheet->magnetic}) {
    for (const CornerTerm& term : *terms) functions.insert(term.function);
  }
  return {functions.begin(), functions.end()};
}

/// Z_m of a body that stays in its cell. It keeps only the entries of the medium's functions.
class LocalProduct final : public LinearOperator {
 public:
  LocalProduct(const BlockSource& source, int medium) : structure_(source.structure()) {
    for (const Component& component : structure_.components)
      functions_.push_back(functions_in(component, medium));
    for_each_coupling(structure_, [&](const Coupling& coupling) {
      const std::vector<int>&rows = functions_[coupling.row],
            &columns = functions_[coupling.column];
      if (coupling.offset == Site{} && !rows.empty() && !columns.empty())
        blocks_.emplace_back(coupling,
                             pick<Complex>(source.block(coupling, nullptr), rows, columns));
    });
  }

  void apply(ConstMatrixView x, MatrixView y) const override {
    Matrix sum(x.rows, x.cols);
    const auto add = [&](const Part& to, const Matrix& block, Op op, const Part& from) {
      Matrix own(x.rows, std::ssize(functions_[from.component]));
      for (Index col = 0; const int f : functions_[from.component])
        std::copy_n(x.column(from.first + f), x.rows, own.column(col++));
      own = product(own, Op::none, block, op);
      for (const Complex* next = own.data(); const int f : functions_[to.component]) {
        for (Index row = 0; row < x.rows; ++row) sum(row, to.first + f) += *next++;
      }
    };
    for (const auto& own : blocks_) {
      for_each_occurrence(structure_, own.first, [&](int row, int column) {
        add(structure_.parts[row], own.second, Op::transpose, structure_.parts[column]);
        if (row != column)
          add(structure_.parts[column], own.second, Op::none, structure_.parts[row]);
      });
    }
    copy(sum.view(), y);
  }

 private:
  const Structure& structure_;
  std::vector<std::vector<int>> functions_;  ///< of each component
  std::vector<std::pair<Coupling, Matrix>> blocks_;
};

/// Z_m of a body that runs through the walls.
class ToeplitzProduct final : public LinearOperator {
 public:
  ToeplitzProduct(const BlockSource& source, double compression, Observer& observer)
      : store_(source, compression, observer), product_(fft_product(store_, 1, false)) {}

  void apply(ConstMatrixView x, MatrixView y) const override { product_->apply(x, y); }

 private:
  BlockStore store_;
  std::unique_ptr<LinearOperator> product_;
};

}  // namespace

std::unique_ptr<LinearOperator> body_product(const Structure& structure, double frequency_hz,
                                             double tolerance, int medium) {
  const auto fill = first_settings(structure, frequency_hz, Method::direct, tolerance, 1).fill;
  const auto source = medium_blocks(structure, frequency_hz, fill.quadrature, medium);
  const std::array<bool, 2> runs = structure.stack.medium(medium).runs;
  if (!runs[0] && !runs[1]) return std::make_unique<LocalProduct>(*source, medium);
  Observer silent;
  return std::make_unique<ToeplitzProduct>(*source, fill.compression, silent);
}

}  // namespace ninefold
