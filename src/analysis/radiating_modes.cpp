#include "analysis/radiating_modes.hpp"

#include <atomic>

#include "analysis/surface_wave_power.hpp"
#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "physics/medium.hpp"
#include "physics/reception.hpp"

namespace ninefold {
namespace {

/// The errors of many parts add up, so each gets this share of the tolerance.
constexpr double share_of_a_part = 0.03;

/// The right singular vectors, over the sphere and the surface waves, of the component's transform.
RealMatrix radiating_basis(const Stack& stack, const Component& component, double frequency_hz,
                           double tolerance) {
  // Enough directions for the spherical harmonics that the component can radiate. The opposite
  // direction gives the conjugate, so in air a hemisphere serves a real basis.
  const double radius =
      wavenumber(frequency_hz) * norm(with_images(component.bounds, stack).size()) / 2;
  const int order = static_cast<int>(radius + 3 * std::cbrt(radius) - std::log10(tolerance));
  const int rings = order / 2 + 2;
  std::vector<double> thetas(rings);
  for (int ring = 0; ring < rings; ++ring) thetas[ring] = pi / 2 * (ring + 0.5) / rings;
  if (!stack.layers.empty()) {
    thetas.insert(thetas.end(), {pi / 2 - 0.03, pi / 2 - 0.003});
    for (int ring = 0; !stack.has_ground && ring < rings + 2; ++ring)
      thetas.push_back(pi - thetas[ring]);
  }
  std::vector<Direction> directions;
  for (int ring = 0; ring < std::ssize(thetas); ++ring) {
    const double theta = thetas[ring];
    const int count = static_cast<int>(2 * order * std::sin(theta)) + 4;
    for (int i = 0; i < count; ++i)
      directions.push_back({theta, 2 * pi * (i + 0.3 * ring) / count});
  }
  const ComponentReception reception(component, stack, wavenumber(frequency_hz));
  std::vector<Matrix> parts;
  parts.push_back(reception(directions));
  for (const SurfaceWave& wave : SurfaceWave::all_of(stack, wavenumber(frequency_hz))) {
    Matrix& guided = parts.emplace_back(reception(wave, azimuths_for(wave, component.bounds)));
    for (Complex& value : std::span(guided.data(), guided.size()))
      value /= std::sqrt(wavenumber(frequency_hz));  // to the unit of a plane wave's
  }
  Index count = 0;
  for (const Matrix& part : parts) count += part.cols();
  Matrix samples(count, component.size());
  for (Index first = 0; Matrix & part : parts) {
    transpose(part.view(), samples.view().rows_from(first, part.cols()));
    first += std::exchange(part, {}).cols();
  }
  // A small element's large currents cancel to a weak field, which needs a lower cut-off.
  return row_space(RealMatrix(as_real(samples.view())),
                   share_of_a_part * tolerance * std::min(1.0, square(radius)));
}

}  // namespace

RadiatingModes::RadiatingModes(const Structure& structure, double frequency_hz, double tolerance)
    : RadiatingModes(structure, frequency_hz, tolerance,
                     std::vector<RealMatrix>(structure.components.size())) {
  parallel_for(std::ssize(bases_), [&](Index c) {
    bases_[c] = radiating_basis(structure.stack, structure.components[c], frequency_hz, tolerance);
  });
}

RadiatingModes::RadiatingModes(const Structure& structure, double frequency_hz, double tolerance,
                               std::vector<RealMatrix> bases)
    : structure_(&structure),
      frequency_hz_(frequency_hz),
      tolerance_(tolerance),
      bases_(std::move(bases)) {}

Index RadiatingModes::least_size(const Structure& structure, double frequency_hz,
                                 double tolerance) {
  std::atomic<Index> total = 0;
  parallel_for(std::ssize(structure.components), [&](Index c) {
    const Component& component = structure.components[c];
    if (component.part_count == 1) return;
    total += component.part_count *
             radiating_basis(structure.stack, component, frequency_hz, tolerance).cols();
  });
  return total.load();
}

Index RadiatingModes::size() const {
  Index total = 0;
  for (const Part& part : structure_->parts) total += bases_[part.component].cols();
  return total;
}

Matrix RadiatingModes::amplitudes(ConstMatrixView currents) const {
  Matrix result(currents.rows, size());
  Index first = 0;
  for (std::size_t c = 0; c < bases_.size(); ++c) {
    const Component& component = structure_->components[c];
    const RealMatrix& basis = bases_[c];
    parallel_for(component.part_count, [&](Index p) {
      const Part& part = structure_->parts[component.first_part + p];
      multiply_real(1, currents.columns(part.first, basis.rows()), basis, Op::none, 0,
                    result.view().columns(first + p * basis.cols(), basis.cols()));
    });
    first += component.part_count * basis.cols();
  }
  return result;
}

/// One component's share of the pattern.
struct RadiatingModes::Evaluator::Source {
  Index first_amplitude, parts;
  LatticeSum sum;
  /// rE of each mode (rows) at the sum's centre: theta and phi for each direction in turn.
  Matrix fields;
};

RadiatingModes::Evaluator::Evaluator(const RadiatingModes& modes,
                                     std::span<const Direction> directions)
    : direction_count_(std::ssize(directions)) {
  const Structure& structure = *modes.structure_;
  const double k = wavenumber(modes.frequency_hz_);
  std::vector<LatticeSum::PhaseStep> steps;
  for (const Direction& direction : directions) {
    const Vec3 wave = k * direction.radial();
    steps.push_back({dot(wave, structure.lattice.a), dot(wave, structure.lattice.b)});
  }
  Index first_amplitude = 0;
  for (std::size_t c = 0; c < modes.bases_.size(); ++c) {
    const Component& component = structure.components[c];
    const RealMatrix& basis = modes.bases_[c];
    if (basis.cols() == 0) continue;
    Source source{first_amplitude, component.part_count,
                  LatticeSum(component, steps, share_of_a_part * modes.tolerance_),
                  Matrix(basis.cols(), 2 * direction_count_)};
    const Medium::Reception transform =
        medium_at(structure.stack, modes.frequency_hz_)->reception(component);
    const Site centre = source.sum.centre();
    parallel_ranges(direction_count_, 64, [&](Index first, Index last) {
      const Matrix moments = transposed(transform(directions.subspan(first, last - first)).view());
      const Matrix fields = times_real(moments, basis);
      for (Index row = 0; row < fields.rows(); ++row) {
        const LatticeSum::PhaseStep& step = steps[first + row / 2];
        const Complex factor =
            radiation_factor(k) * std::polar(1.0, step[0] * centre.x + step[1] * centre.y);
        for (Index mode = 0; mode < basis.cols(); ++mode) {
          source.fields(mode, 2 * first + row) = factor * fields(row, mode);
        }
      }
    });
    first_amplitude += component.part_count * basis.cols();
    sources_.push_back(std::move(source));
  }
}

RadiatingModes::Evaluator::~Evaluator() = default;

FarFields RadiatingModes::Evaluator::operator()(ConstMatrixView amplitudes) {
  FarFields result{Matrix(amplitudes.rows, direction_count_),
                   Matrix(amplitudes.rows, direction_count_)};
  constexpr Index most_rows = 32, group = 16;
  for (Index top = 0; top < amplitudes.rows; top += most_rows) {
    const Index rows = std::min(most_rows, amplitudes.rows - top);
    for (const Source& source : sources_) {
      const Index modes = source.fields.rows();
      source.sum(amplitudes.block(top, source.first_amplitude, rows, modes * source.parts),
                 scratch_, [&](std::span<const Index> directions, const Complex* sum) {
                   parallel_ranges(std::ssize(directions), group, [&](Index first, Index last) {
                     thread_local Buffer<Complex> own, sums;
                     const MatrixView some = own.view(modes, 2 * (last - first));
                     for (Index i = first; i < last; ++i)
                       copy(source.fields.view().columns(2 * directions[i], 2),
                            some.columns(2 * (i - first), 2));
                     const MatrixView fields = sums.view(rows, some.cols);
                     multiply<Complex>(1, {sum, rows, modes, rows}, Op::none, some, Op::none, 0,
                                       fields);
                     for (Index i = first; i < last; ++i) {
                       for (Index row = 0; row < rows; ++row) {
                         result.theta(top + row, directions[i]) += fields(row, 2 * (i - first));
                         result.phi(top + row, directions[i]) += fields(row, 2 * (i - first) + 1);
                       }
                     }
                   });
                 });
    }
  }
  return result;
}

}  // namespace ninefold
