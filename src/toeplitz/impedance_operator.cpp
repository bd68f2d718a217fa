#include "toeplitz/impedance_operator.hpp"

#include <stdexcept>

#include "core/linalg.hpp"
#include "core/parallel.hpp"

namespace ninefold {
namespace {

Convolution convolution_of(const BlockStore& store, bool compressed, double expected_rows) {
  std::vector<Index> channels;
  for (int c = 0; c < std::ssize(store.structure().components); ++c) {
    const RealMatrix& basis = store.far_basis(c);
    channels.push_back(compressed ? basis.cols() : basis.rows());
  }
  std::vector<Convolution::Kernel> kernels;
  for (std::size_t i = 0; i < store.blocks().size(); ++i) {
    const BlockStore::Block& block = store.blocks()[i];
    if (block.compressed == compressed) {
      kernels.push_back({store.index().couplings()[i], &block.entries});
    }
  }
  return {store.structure(), std::move(channels), kernels, expected_rows};
}

}  // namespace

ImpedanceOperator::ImpedanceOperator(const BlockStore& store, double expected_rows)
    : store_(&store),
      whole_(convolution_of(store, false, expected_rows)),
      compressed_(convolution_of(store, true, expected_rows)) {}

void ImpedanceOperator::add_product(ConstMatrixView currents, MatrixView voltages) {
  const Index rows = currents.rows;
  if (currents.stride != rows || voltages.stride != rows) {
    throw std::logic_error("ImpedanceOperator: gaps between columns");
  }
  whole_.add_product(currents, voltages, workspace_);

  const std::vector<Part>& parts = store_->structure().parts;
  const Index columns = compressed_.first_column(std::ssize(parts));
  if (columns == 0) return;
  if (far_currents_.rows() != rows) {
    far_currents_ = Matrix(rows, columns);
    far_voltages_ = Matrix(rows, columns);
  }
  const auto far_columns = [&](Matrix& vectors, Index part) {
    return vectors.view().columns(compressed_.first_column(part),
                                  store_->far_basis(parts[part].component).cols());
  };
  parallel_for(std::ssize(parts), [&](Index p) {
    const RealMatrix& basis = store_->far_basis(parts[p].component);
    multiply<double>(1, as_real(currents.columns(parts[p].first, basis.rows())), Op::none, basis,
                     Op::none, 0, as_real(far_columns(far_currents_, p)));
    std::fill_n(far_columns(far_voltages_, p).data, rows * basis.cols(), 0);
  });
  compressed_.add_product(far_currents_, far_voltages_.view(), workspace_);
  parallel_for(std::ssize(parts), [&](Index p) {
    const RealMatrix& basis = store_->far_basis(parts[p].component);
    multiply<double>(1, as_real(far_columns(far_voltages_, p)), Op::none, basis, Op::transpose, 1,
                     as_real(voltages.columns(parts[p].first, basis.rows())));
  });
}

}  // namespace ninefold
