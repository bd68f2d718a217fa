#include "solvers/system.hpp"

#include <unordered_map>

#include "core/machine.hpp"

namespace ninefold {

System::System(BlockStore store, double frequency_hz, const Products& products)
    : store_(std::move(store)), products_(products) {
  const Structure& structure = store_.structure();
  for (const Part& part : structure.parts) {
    for (const double scale : store_.scales(part.component)) weights_.push_back(1 / square(scale));
  }
  for (const auto* gaps : {&structure.ports, &structure.loads}) {
    for (const Gap& gap : *gaps) {
      // An open gap passes a hundred-millionth of what its own edges' capacitance does; more
      // impedance would lose as much to rounding.
      const double open_ohm = 1e8 * weights_[gap.terms.front().coefficient];
      const Complex z = gap.load.impedance(frequency_hz);
      if (z != 0.0) loads_.push_back({&gap, std::abs(z) > open_ohm ? Complex(0, -open_ohm) : z});
    }
  }
}

std::vector<double> System::norms(ConstMatrixView currents) const {
  constexpr Index chunk = 4096;
  RealMatrix partial(2 * currents.rows, (currents.cols + chunk - 1) / chunk);
  parallel_ranges(currents.cols, chunk, [&](Index first, Index last) {
    double* sums = partial.column(first / chunk);
    for (Index col = first; col < last; ++col) {
      const double* values = as_real(currents).column(col);
#pragma omp simd
      for (Index i = 0; i < partial.rows(); ++i) sums[i] += weights_[col] * square(values[i]);
    }
  });
  std::vector<double> norms(currents.rows);
  for (Index i = 0; i < partial.size(); ++i) norms[i % partial.rows() / 2] += partial.data()[i];
  for (double& norm : norms) norm = std::sqrt(norm);
  return norms;
}

void System::add_product(ConstMatrixView currents, MatrixView voltages) {
  if (!operator_) operator_.emplace(store_, products_.count, products_.single_precision);
  operator_->add_product(currents, voltages);
  for (const auto& [gap, impedance] : loads_) {
    for (Index row = 0; row < currents.rows; ++row) {
      const Complex drop = impedance * gap_current(*gap, currents, row);
      for (const auto& [coefficient, weight] : gap->terms) {
        voltages(row, coefficient) += weight * drop;
      }
    }
  }
  fold_joints(structure(), voltages);
}

void System::reset_products(const Products& products) {
  products_ = products;
  operator_.reset();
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

std::vector<Unknown> welded_unknowns(const Structure& structure) {
  std::vector<Index> partner(structure.coefficients, Unknown::none);
  for (const auto& joint : structure.joints) {
    for (const Index half : joint) partner[half] = joint.front();
  }
  std::vector<Unknown> unknowns;
  for (const Index i : unknown_coefficients(structure)) unknowns.push_back({i, partner[i]});
  return unknowns;
}

void add_loads(std::span<const System::LoadedGap> loads, std::span<const Unknown> rows,
               std::span<const Unknown> columns, MatrixView out) {
  if (loads.empty()) return;
  using Weighted = std::pair<Index, double>;
  // For each load, its weight on each unknown that it touches.
  const auto weights_on = [&](std::span<const Unknown> unknowns) {
    std::unordered_multimap<Index, Weighted> places;
    for (Index place = 0; place < std::ssize(unknowns); ++place) {
      places.insert({unknowns[place].plus, {place, 1}});
      if (unknowns[place].minus != Unknown::none)
        places.insert({unknowns[place].minus, {place, -1}});
    }
    std::vector<std::vector<Weighted>> result;
    for (const System::LoadedGap& load : loads) {
      auto& found = result.emplace_back();
      for (const auto& [coefficient, weight] : load.gap->terms) {
        for (auto [at, end] = places.equal_range(coefficient); at != end; ++at) {
          found.emplace_back(at->second.first, weight * at->second.second);
        }
      }
    }
    return result;
  };
  const auto row_weights = weights_on(rows), column_weights = weights_on(columns);
  for (std::size_t load = 0; load < loads.size(); ++load) {
    for (const auto& [col, right] : column_weights[load]) {
      for (const auto& [row, left] : row_weights[load]) {
        out(row, col) += left * right * loads[load].impedance;
      }
    }
  }
}

}  // namespace ninefold
