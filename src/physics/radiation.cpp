#include "physics/radiation.hpp"

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "physics/medium.hpp"

namespace ninefold {

namespace {

/// exp(j k radial . offset) of a component's parts (rows) in each direction (columns).
Matrix part_phases(const Structure& structure, const Component& component, double k,
                   std::span<const Direction> directions) {
  Matrix phases(component.part_count, std::ssize(directions));
  std::array<std::vector<Complex>, 2> along;
  for (Index d = 0; d < phases.cols(); ++d) {
    const Vec3 wave = k * directions[d].radial();
    for (const int axis : {0, 1}) {
      const double step = dot(wave, axis == 0 ? structure.lattice.a : structure.lattice.b);
      along[axis].resize(component.extent[axis]);
      for (int i = 0; i < component.extent[axis]; ++i) {
        along[axis][i] = std::polar(1.0, step * (component.lower[axis] + i));
      }
    }
    for (Index p = 0; p < phases.rows(); ++p) {
      const Site at = structure.parts[component.first_part + p].site - component.lower;
      phases(p, d) = along[0][at.x] * along[1][at.y];
    }
  }
  return phases;
}

}  // namespace

FarFields far_fields(const Structure& structure, double frequency_hz, ConstMatrixView currents,
                     std::span<const Direction> directions) {
  const double k = wavenumber(frequency_hz);
  const Index rows = currents.rows, count = std::ssize(directions);
  FarFields fields{Matrix(rows, count), Matrix(rows, count)};
  const Matrix packed = currents.stride == rows ? Matrix() : Matrix(currents);
  if (packed.size() > 0) currents = packed;
  for (const Component& component : structure.components) {
    const Medium::Reception reception =
        medium_at(structure.stack, frequency_hz)->reception(component);
    const Index size = component.size();
    // One column for each part, holding its functions' currents for every excitation.
    const ConstMatrixView by_part{currents.column(structure.parts[component.first_part].first),
                                  rows * size, component.part_count, rows * size};
    const Index chunk = std::clamp<Index>((Index{1} << 22) / (rows * size + 1), 1, 64);
    parallel_ranges(count, chunk, [&](Index first, Index last) {
      const auto some = directions.subspan(first, last - first);
      const Matrix summed =
          product(by_part, Op::none, part_phases(structure, component, k, some), Op::none);
      const Matrix moments = reception(some);
      for (Index d = 0; d < std::ssize(some); ++d) {
        const Matrix field = product({summed.column(d), rows, size, rows}, Op::none,
                                     moments.view().columns(2 * d, 2), Op::none);
        for (Index row = 0; row < rows; ++row) {
          fields.theta(row, first + d) += radiation_factor(k) * field(row, 0);
          fields.phi(row, first + d) += radiation_factor(k) * field(row, 1);
        }
      }
    });
  }
  return fields;
}

Matrix plane_wave_voltages(const Structure& structure, double frequency_hz,
                           std::span<const Direction> directions) {
  const double k = wavenumber(frequency_hz);
  Matrix voltages(2 * std::ssize(directions), structure.coefficients());
  for (const Component& component : structure.components) {
    const Matrix moments =
        medium_at(structure.stack, frequency_hz)->reception(component)(directions);
    const Matrix phases = part_phases(structure, component, k, directions);
    parallel_for(component.part_count, [&](Index p) {
      const Index first = structure.parts[component.first_part + p].first;
      for (Index f = 0; f < component.size(); ++f) {
        for (Index row = 0; row < voltages.rows(); ++row) {
          voltages(row, first + f) = moments(f, row) * phases(p, row / 2);
        }
      }
    });
  }
  return voltages;
}

}  // namespace ninefold
