#include "solvers/port_currents.hpp"

#include <numeric>
#include <set>

#include "core/batches.hpp"
#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {

PortCurrents::PortCurrents(const Structure& structure, std::span<const Index> ports,
                           Coefficients coefficients, const CharacteristicBasis* basis)
    : structure_(&structure),
      coefficients_(coefficients),
      basis_(basis),
      ports_(ports.begin(), ports.end()),
      sources_(ports.size()),
      signs_(ports.size(), 1) {
  std::iota(sources_.begin(), sources_.end(), 0);
}

std::vector<PortCurrents> PortCurrents::with_images(std::span<const Mirror> mirrors) const {
  std::vector<PortCurrents> all{*this};
  std::set<Index> taken(ports_.begin(), ports_.end());
  for (const Mirror& mirror : mirrors) {
    PortCurrents image(*structure_, {}, coefficients_, basis_);
    image.mirror_ = &mirror;
    for (Index row = 0; row < rows(); ++row) {
      if (!taken.insert(mirror.ports[ports_[row]]).second) continue;
      image.ports_.push_back(mirror.ports[ports_[row]]);
      image.sources_.push_back(row);
      image.signs_.push_back(mirror.port_signs[ports_[row]]);
    }
    if (image.rows() > 0) all.push_back(std::move(image));
  }
  return all;
}

Matrix PortCurrents::scattering() const {
  const std::vector<Gap>& gaps = solved_structure().ports;
  Matrix columns(std::ssize(gaps), rows());
  parallel_ranges(columns.rows(), 64, [&](Index first, Index last) {
    for (Index i = first; i < last; ++i) {
      const Index port = mirror_ != nullptr ? mirror_->ports[i] : i;
      const double factor =
          wave_factor(gaps[i]) * (mirror_ != nullptr ? mirror_->port_signs[i] : 1);
      for (Index row = 0; row < rows(); ++row) {
        const Complex current = std::visit(
            [&](auto all) { return gap_current(gaps[i], all, sources_[row]); }, coefficients_);
        columns(port, row) = (port == ports_[row] ? 1.0 : 0.0) - factor * signs_[row] * current;
      }
    }
  });
  return columns;
}

void PortCurrents::gather(Index first, Index first_column, MatrixView to) const {
  const auto gather_from = [&](auto all) {
    for (Index col = 0; col < to.cols; ++col) {
      const auto* from = all.column(first_column + col);
      for (Index row = 0; row < to.rows; ++row)
        to(row, col) = signs_[first + row] * Complex(from[sources_[first + row]]);
    }
  };
  std::visit(gather_from, coefficients_);
}

Matrix PortCurrents::expand(Matrix coefficients) const {
  if (basis_ != nullptr) coefficients = basis_->expand(coefficients);
  return mirror_ != nullptr ? mirror_->reflect(*structure_, coefficients) : std::move(coefficients);
}

Matrix PortCurrents::expanded(Index first, Index count) const {
  Matrix some(count, solved_structure().coefficients());
  parallel_ranges(some.cols(), 1024, [&](Index begin, Index end) {
    gather(first, begin, some.view().columns(begin, end - begin));
  });
  return expand(std::move(some));
}

void PortCurrents::for_expanded(const std::function<void(Index, ConstMatrixView)>& visit) const {
  const Index batch = rows_within(tuning::expanded_bytes, structure_->coefficients());
  for_batches(rows(), batch,
              [&](Index first, Index count) { visit(first, expanded(first, count)); });
}

Matrix PortCurrents::superposed(ConstMatrixView waves) const {
  Matrix own(waves.rows, rows()), sums(waves.rows, solved_structure().coefficients());
  for (Index row = 0; row < rows(); ++row)
    copy(waves.columns(ports_[row], 1), own.view().columns(row, 1));
  std::vector<Buffer<Complex>> buffers(thread_count());
  parallel_ranges(sums.cols(), 256, [&](Index first, Index last) {
    const MatrixView some = buffers[thread_number()].view(rows(), last - first);
    gather(0, first, some);
    multiply<Complex>(1, own, Op::none, some, Op::none, 0, sums.view().columns(first, some.cols));
  });
  return expand(std::move(sums));
}

Matrix PortCurrents::projected(Index first, Index count,
                               const std::vector<RealMatrix>& maps) const {
  // The expansion and the reflection act on the maps, which are far smaller than the currents.
  std::vector<RealMatrix> own = maps;
  for (std::size_t c = 0; c < own.size(); ++c) {
    if (mirror_ != nullptr) {
      const RealMatrix& image = maps[mirror_->components[c]];
      own[c] = RealMatrix(image.rows(), image.cols());
      for (Index col = 0; col < image.cols(); ++col) {
        for (const auto& [from, to, weight] : mirror_->functions[c])
          own[c](from, col) += weight * image(to, col);
      }
    }
    if (basis_ != nullptr)
      own[c] = product<double>(basis_->bases()[c], Op::transpose, own[c], Op::none);
  }
  std::vector<Index> starts{0};
  for (const Part& part : structure_->parts)
    starts.push_back(starts.back() + maps[part.component].cols());

  Matrix result(count, starts.back());
  std::vector<Buffer<Complex>> buffers(thread_count());
  parallel_for(std::ssize(structure_->parts), [&](Index p) {
    const Part& part = solved_structure().parts[p];
    const RealMatrix& map = own[part.component];
    const MatrixView some = buffers[thread_number()].view(count, map.rows());
    gather(first, part.first, some);
    multiply_real(
        1, some, map, Op::none, 0,
        result.view().columns(starts[mirror_ != nullptr ? mirror_->parts[p] : p], map.cols()));
  });
  return result;
}

}  // namespace ninefold
