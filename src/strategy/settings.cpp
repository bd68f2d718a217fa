#include "strategy/settings.hpp"

#include "physics/medium.hpp"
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

}  // namespace

Settings first_settings(const Structure& structure, double frequency_hz, Method method,
                        double tolerance, Index excitations) {
  Settings settings;
  const double strength =
      std::min(1.0, square(wavenumber(frequency_hz) * typical_edge_m(structure)));
  settings.loop_strength = strength;
  using namespace tuning;
  settings.fill.quadrature = std::min(quadrature_per_tolerance * tolerance, loosest_fill);
  const double each = method == Method::gmres ? 10 : method == Method::direct ? 2 : 0;
  constexpr double trial_products = 20;
  settings.products.count = trial_products + each * excitations;
  settings.multiply_in_double();
  if (method != Method::direct && method != Method::gmres) return settings;

  const bool is_tame = std::ranges::none_of(structure.gaps(), [&](const Gap* gap) {
    return std::abs(gap->load.impedance(frequency_hz)) > huge_load_ohm;
  });
  if (const double rounding = single_rounding / strength;
      is_tame && rounding < fill_share * tolerance)
    settings.products = {settings.products.count, true, rounding};
  const double compression = std::min(tolerance, loosest_fill) * strength;
  if (compression >= least_cutoff && storage_sizes(structure).sparse > compressed_from_bytes)
    settings.fill = {settings.fill.quadrature / closer_if_compressed, compression};
  settings.skeleton.cutoff =
      strength *
      (method == Method::gmres
           ? std::min(loosest_gmres, gmres_cutoff / std::sqrt(structure.parts.size()))
           : std::clamp(direct_cutoff * std::sqrt(tolerance), closest_direct, loosest_direct));
  settings.skeleton.single_precision = strength > single_from_strength && is_tame;
  const double closeness = structure.ports.size() > many_ports ? many_ports_cutoff : 1;
  settings.reduced = {std::min(basis_accuracy * std::sqrt(tolerance), loosest_basis),
                      std::min(closeness * tolerance, loosest_reduced),
                      settings.skeleton.single_precision && tolerance > reduced_single_from};
  settings.reduced.excerpt_accuracy = sample_accuracy * settings.reduced.accuracy;
  return settings;
}

System fill_system(const Structure& structure, double frequency_hz, const Settings& settings,
                   Observer& observer) {
  const auto source =
      medium_at(frequency_hz)->impedance_blocks(structure, settings.fill.quadrature);
  return {{*source, settings.fill.compression, observer}, frequency_hz, settings.products};
}

double fill_error(const Settings& settings, double sensitivity) {
  using namespace tuning;
  return (error_per_quadrature * settings.fill.quadrature +
          error_per_rounding * settings.products.rounding) *
             sensitivity +
         error_per_compression * settings.fill.compression / settings.loop_strength;
}

}  // namespace ninefold
