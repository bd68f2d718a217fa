#include "strategy/settings.hpp"

#include "physics/overlap.hpp"
#include "toeplitz/storage.hpp"

namespace ninefold {
namespace {

/// The median side of the cell that is meshed most finely.
double typical_edge_m(const Structure& structure) {
  double least = Bounds::infinity;
  for (const Component& component : structure.components) {
    if (!component.is_cell()) continue;
    std::vector<double> areas;
    areas.reserve(component.mesh.triangles.size());
    for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
      areas.push_back(component.mesh.triangle(t).area());
    }
    const auto median = areas.begin() + std::ssize(areas) / 2;
    std::ranges::nth_element(areas, median);
    least = std::min(least, std::sqrt(4 / std::sqrt(3.0) * *median));
  }
  return least;
}

bool has_huge_load(const Structure& structure, double frequency_hz) {
  const auto is_huge = [&](const Gap& gap) {
    return std::abs(gap.load.impedance(frequency_hz)) > 1e4;
  };
  return std::ranges::any_of(structure.loads, is_huge) ||
         std::ranges::any_of(structure.ports, is_huge);
}

}  // namespace

Settings first_settings(const Structure& structure, double frequency_hz, Method method,
                        double tolerance, Index excitations) {
  Settings settings;
  const double strength =
      std::min(1.0, square(wavenumber(frequency_hz) * typical_edge_m(structure)));
  settings.loop_strength = strength;
  settings.fill.quadrature = std::min(0.5 * tolerance, 1e-3);
  const double each = method == Method::gmres ? 10 : method == Method::direct ? 2 : 0;
  constexpr double trial_products = 20;
  settings.products.count = trial_products + each * excitations;
  settings.multiply_in_double();
  if (method != Method::direct && method != Method::gmres) return settings;

  const bool is_tame = !has_huge_load(structure, frequency_hz);
  if (const double rounding = 5e-7 / strength; is_tame && rounding < 0.5 * tolerance) {
    settings.products.single_precision = true;
    settings.products.rounding = rounding;
  }

  const double compression = std::min(tolerance, 1e-3) * strength;
  constexpr double worth_compressing = 50e6;
  if (compression >= least_cutoff && storage_sizes(structure).sparse > worth_compressing) {
    settings.fill.compression = compression;
    // Few blocks are then integrated, and a second fill would mean a second factorisation.
    settings.fill.quadrature /= 3;
  }
  // The factors alone miss S by ten or twenty times cutoff / strength. Two corrections of such
  // factors cost less than closer factors would. Their errors add up across an array, so GMRES
  // needs closer ones on a wider array.
  const double miss = method == Method::gmres
                          ? std::min(1e-2, 0.11 / std::sqrt(structure.parts.size()))
                          : std::clamp(0.12 * std::sqrt(tolerance), 5e-4, 3e-3);
  settings.skeleton.cutoff = miss * strength;
  settings.skeleton.single_precision = strength > 0.01 && is_tame;
  // Very many ports pay for factors so close that one correction does for most of them.
  const double closeness = structure.ports.size() > 600 ? 0.25 : 1;
  settings.reduced = {std::min(0.045 * std::sqrt(tolerance), 5e-3),
                      std::min(closeness * tolerance, 3e-4),
                      settings.skeleton.single_precision && tolerance > 2e-5};
  return settings;
}

double fill_error(const Settings& settings, double reactive_ratio) {
  return (0.05 * settings.fill.quadrature + 0.1 * settings.products.rounding) * reactive_ratio +
         0.15 * settings.fill.compression / settings.loop_strength;
}

double reactive_ratio(const Structure& structure, double frequency_hz, ConstMatrixView currents) {
  const double k = wavenumber(frequency_hz);
  std::vector<double> sums(currents.rows);
  parallel_for(currents.rows, [&](Index row) {
    for (const Part& part : structure.parts) {
      const Mesh& mesh = structure.component_of(part).mesh;
      const std::vector<Complex> corners = corner_currents(structure, part, currents, row);
      for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
        const Triangle triangle = mesh.triangle(t);
        const Complex* own = &corners[3 * t];
        // The mean of 1 / R over a triangle and itself is about 2.9 / sqrt(area).
        const double area = triangle.area();
        sums[row] +=
            2.9 / std::sqrt(area) * eta0 / (8 * pi) *
            (std::norm(own[0] + own[1] + own[2]) / k + k * area * squared_current(triangle, own));
      }
    }
  });
  return sums.empty() ? 0 : std::ranges::max(sums);
}

}  // namespace ninefold
