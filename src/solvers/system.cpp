#include "solvers/system.hpp"

#include "core/machine.hpp"

namespace ninefold {

System::System(BlockStore store, double frequency_hz, const Products& products)
    : store_(std::move(store)), norm_{&store_.structure()}, products_(products) {
  const Structure& structure = store_.structure();
  for (const Part& part : structure.parts) {
    for (const double scale : store_.scales(part.component))
      norm_.weights.push_back(1 / square(scale));
  }
  for (const Gap* gap : structure.gaps()) {
    // An open gap passes a hundred-millionth of what its own edges' capacitance does; more
    // impedance would lose as much to rounding.
    const double open_ohm = 1e8 * norm_.weights[gap->terms.front().coefficient];
    const Complex z = gap->load.impedance(frequency_hz);
    if (z != 0.0) loads_.push_back({gap, std::abs(z) > open_ohm ? Complex(0, -open_ohm) : z});
  }
}

template <class T>
std::vector<double> CurrentNorm::of(View<const T> currents) const {
  constexpr Index chunk = 4096;
  RealMatrix partial(2 * currents.rows, (currents.cols + chunk - 1) / chunk);
  parallel_ranges(currents.cols, chunk, [&](Index first, Index last) {
    double* sums = partial.column(first / chunk);
    for (Index col = first; col < last; ++col) {
      const auto* values = as_real(currents).column(col);
#pragma omp simd
      for (Index i = 0; i < partial.rows(); ++i) sums[i] += weights[col] * square(values[i]);
    }
  });
  std::vector<double> norms(currents.rows);
  for (Index i = 0; i < partial.size(); ++i) norms[i % partial.rows() / 2] += partial.data()[i];
  for (double& norm : norms) norm = std::sqrt(norm);
  return norms;
}

template std::vector<double> CurrentNorm::of(ConstMatrixView) const;
template std::vector<double> CurrentNorm::of(View<const SingleComplex>) const;

template <class T>
void System::apply_to(View<const T> currents, View<T> voltages, const auto& multiply,
                      auto... more) const {
  Matrix drops(currents.rows, std::ssize(loads_));
  for (Index i = 0; i < drops.size(); ++i) {
    const auto& [gap, impedance] = loads_[i / drops.rows()];
    drops.data()[i] = impedance * gap_current(*gap, currents, i % drops.rows());
  }
  if (!product_) product_ = fft_product(store_, products_.count, products_.single_precision);
  std::invoke(multiply, *product_, currents, voltages, more...);
  for (Index load = 0; load < drops.cols(); ++load) {
    for (const auto& [coefficient, weight] : loads_[load].gap->terms) {
      for (Index row = 0; row < drops.rows(); ++row)
        voltages(row, coefficient) += static_cast<T>(weight * drops(row, load));
    }
  }
  structure().dofs.fold(voltages);
}

void System::apply(ConstMatrixView currents, MatrixView voltages) const {
  apply_to(currents, voltages, &StoreProduct::apply);
}

void System::apply_single(View<const SingleComplex> currents, View<SingleComplex> voltages) const {
  apply_to(currents, voltages, &StoreProduct::apply_single);
}

Matrix System::of_tiers(ConstMatrixView currents, TierRange range) const {
  Matrix voltages(currents.rows, currents.cols);
  apply_to(currents, voltages.view(), &StoreProduct::apply_tiers, range);
  return voltages;
}

void System::reset_products(const Products& products) {
  products_ = products;
  product_.reset();
  return_free_memory();
}

Matrix System::entries(std::span<const Unknown> rows, std::span<const Unknown> columns) const {
  Matrix result(std::ssize(rows), std::ssize(columns));
  const auto block_of = [&](const Coupling& coupling) { return store_.whole(coupling).view(); };
  add_entries(block_of, terms_by_part(structure(), rows), terms_by_part(structure(), columns),
              result.view());
  add_loads(loads_, rows, columns, result.view());
  return result;
}

}  // namespace ninefold
