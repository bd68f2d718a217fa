#include "analysis/losses.hpp"

#include <cmath>

#include "core/parallel.hpp"
#include "physics/moments.hpp"

namespace ninefold {
namespace {

/// Int |J|^2 dS over a part is the sum of weight Re(I_first conj(I_second)) over these.
struct Overlap {
  Index first, second;  ///< functions of the component
  double weight;
};

std::vector<Overlap> overlaps_of(const Component& component) {
  struct Half {
    Index function;
    int corner;
    double sign;
  };
  std::vector<std::vector<Half>> on_triangle(component.mesh.triangles.size());
  std::vector<Overlap> overlaps;
  const auto add = [&](Index function, int corner, double sign) {
    std::vector<Half>& halves = on_triangle[corner / 3];
    halves.push_back({function, corner % 3, sign});
    const Triangle triangle = component.mesh.triangle(corner / 3);
    for (const Half& other : halves) {
      const double both_ways = &other == &halves.back() ? 1 : 2;
      const double overlap = corner_overlap(triangle, corner % 3, other.corner);
      overlaps.push_back({function, other.function, both_ways * sign * other.sign * overlap});
    }
  };
  for (const auto& [function, corner, sign] : component.basis.metal_terms(component.mesh))
    add(function, corner, sign);
  return overlaps;
}

/// Int |J|^2 dS [A^2] over all parts of a component, for each row of `currents`.
std::vector<double> squared_currents(const Structure& structure, const Component& component,
                                     ConstMatrixView currents) {
  const std::vector<Overlap> overlaps = overlaps_of(component);
  const View<const double> numbers = as_real(currents);
  const Index length = numbers.rows;
  RealMatrix by_part(length, component.part_count);
  parallel_for(component.part_count, [&](Index part) {
    const Index start = structure.parts[component.first_part + part].first;
    std::vector<double> own(length);
    double* sums = own.data();
    for (const Overlap& overlap : overlaps) {
      const double* first = numbers.column(start + overlap.first);
      const double* second = numbers.column(start + overlap.second);
      const double weight = overlap.weight;
#pragma omp simd
      for (Index i = 0; i < length; ++i) sums[i] += weight * first[i] * second[i];
    }
    std::ranges::copy(own, by_part.column(part));
  });
  std::vector<double> result(currents.rows);
  for (Index part = 0; part < by_part.cols(); ++part) {
    for (Index i = 0; i < length; ++i) result[i / 2] += by_part(i, part);
  }
  return result;
}

}  // namespace

std::vector<double> load_loss(const Structure& structure, double frequency_hz,
                              ConstMatrixView currents) {
  std::vector<double> power_w(currents.rows);
  for (const Gap& gap : structure.loads) {
    const double resistance = gap.load.impedance(frequency_hz).real();
    if (std::isinf(resistance)) continue;
    for (Index row = 0; row < currents.rows; ++row)
      power_w[row] += resistance * std::norm(gap_current(gap, currents, row)) / 2;
  }
  return power_w;
}

std::vector<double> metal_loss(const Structure& structure, double frequency_hz,
                               ConstMatrixView currents) {
  std::vector<double> power_w(currents.rows);
  for (const Component& component : structure.components) {
    const double resistance = component.metal.surface_impedance(frequency_hz).real();
    if (resistance == 0) continue;
    const std::vector<double> squares = squared_currents(structure, component, currents);
    for (Index row = 0; row < currents.rows; ++row) power_w[row] += resistance * squares[row] / 2;
  }
  return power_w;
}

std::vector<double> dissipated_power(const Structure& structure, double frequency_hz,
                                     ConstMatrixView currents) {
  std::vector<double> power_w = load_loss(structure, frequency_hz, currents);
  std::ranges::transform(metal_loss(structure, frequency_hz, currents), power_w, power_w.begin(),
                         std::plus());
  return power_w;
}

std::vector<double> delivered_power(ConstMatrixView voltages, ConstMatrixView currents) {
  std::vector<double> power_w(currents.rows);
  for (Index col = 0; col < currents.cols; ++col) {
    for (Index row = 0; row < currents.rows; ++row)
      power_w[row] += std::real(voltages(row, col) * std::conj(currents(row, col))) / 2;
  }
  return power_w;
}

bool has_lossless_metal(const Structure& structure, double frequency_hz) {
  return std::ranges::all_of(structure.components, [&](const Component& component) {
    return component.metal.surface_impedance(frequency_hz).real() == 0;
  });
}

bool has_lossless_loads(const Structure& structure) {
  return std::ranges::all_of(structure.loads, [](const Gap& gap) {
    return gap.load.open || gap.load.resistance_ohm.value_or(0) == 0;
  });
}

}  // namespace ninefold
