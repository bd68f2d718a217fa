#include "strategy/settings.hpp"

#include "physics/medium.hpp"
#include "physics/moments.hpp"
#include "toeplitz/storage.hpp"

namespace ninefold {
namespace {

double median_of(std::vector<double> values) {
  const auto median = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, median);
  return *median;
}

struct EdgeSizes {
  double typical_m = Bounds::infinity;  ///< the median side of the cell that is meshed most finely
  double least_m = Bounds::infinity;    ///< the longest side of the smallest triangle, about
};

/// A sliver counts by its length, since the loops through it are as strong as that makes them.
EdgeSizes edge_sizes(const Structure& structure) {
  EdgeSizes sizes;
  for (const Component& component : structure.components) {
    std::vector<double> areas, lengths;
    for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
      areas.push_back(component.mesh.triangle(t).area());
      lengths.push_back(tuning::side_per_radius * radius_of(component.mesh.triangle(t)));
      sizes.least_m = std::min(sizes.least_m, lengths.back());
    }
    if (!component.is_cell()) continue;
    const double side_m = std::sqrt(4 / std::sqrt(3.0) * median_of(areas));
    sizes.typical_m = std::min(sizes.typical_m, std::max(side_m, median_of(lengths)));
  }
  return sizes;
}

}  // namespace

Settings first_settings(const Structure& structure, double frequency_hz, Method method,
                        double tolerance, Index excitations, bool has_ports) {
  Settings settings;
  const auto [typical_m, least_m] = edge_sizes(structure);
  const double strength = std::min(1.0, square(wavenumber(frequency_hz) * typical_m));
  settings.loop_strength = strength;
  using namespace tuning;
  settings.has_narrow_cells = std::min(norm(structure.lattice.a), norm(structure.lattice.b)) <
                              local_from_pitch * speed_of_light / frequency_hz;
  settings.fill.quadrature = std::min(quadrature_per_tolerance * tolerance, loosest_fill);
  const double each = method == Method::gmres ? 10 : method == Method::direct ? 2 : 0;
  constexpr double trial_products = 20;
  settings.products.count = trial_products + each * excitations;
  settings.multiply_in_double();
  if (method != Method::direct && method != Method::gmres) return settings;

  const bool is_tame = std::ranges::none_of(structure.gaps(), [&](const Gap* gap) {
    return std::abs(gap->load.impedance(frequency_hz)) > huge_load_ohm;
  });
  // A graded mesh has loops that drown in single precision. A characteristic basis has none.
  const bool is_even = square(wavenumber(frequency_hz) * least_m) > single_from_least_strength;
  const double rounding = single_rounding / strength;
  const bool may_round = is_tame && rounding < fill_share * tolerance;
  if (may_round && is_even) settings.products = {settings.products.count, true, rounding};
  const double compression = std::min(tolerance, loosest_fill) * strength;
  if (compression >= least_cutoff && storage_sizes(structure).sparse > compressed_from_bytes)
    settings.fill = {settings.fill.quadrature / closer_if_compressed, compression};
  settings.skeleton.cutoff =
      strength *
      (method == Method::gmres
           ? std::min(loosest_gmres, gmres_cutoff / std::sqrt(structure.parts.size()))
           : std::clamp(direct_cutoff * std::sqrt(tolerance), closest_direct, loosest_direct));
  // A finely meshed cell's factors cost much the same at any cut-off, and each correction is dear.
  if (method == Method::direct) {
    settings.skeleton.cutoff /= square(fineness(
        *std::ranges::max_element(structure.components, {}, &Component::size), fine_functions));
  }
  const bool has_strong_loops = strength > single_from_strength && is_tame;
  settings.skeleton.single_precision = has_strong_loops && is_even;
  const double aim = has_ports ? tolerance : coarse_tolerance;
  settings.reduced = {std::min(basis_accuracy * std::sqrt(aim), loosest_basis),
                      std::min(aim, has_ports ? loosest_reduced : coarse_cutoff),
                      has_strong_loops && aim > reduced_single_from};
  settings.reduced.compression = reduced_compression * std::min(aim, loosest_fill);
  if (may_round && !is_even) settings.reduced.rounding = rounding;
  if (aim >= short_excerpt_from) settings.reduced.excerpt_run = short_excerpt_run;
  settings.reduced.excerpt_accuracy = sample_accuracy * settings.reduced.accuracy;
  return settings;
}

System fill_system(const Structure& structure, double frequency_hz, const Settings& settings,
                   Observer& observer, const BlockStore* known) {
  const auto source = medium_at(structure.stack, frequency_hz)
                          ->impedance_blocks(structure, settings.fill.quadrature);
  return {{*source, settings.fill.compression, observer, known}, frequency_hz, settings.products};
}

double fill_error(const Settings& settings, double sensitivity) {
  using namespace tuning;
  return (error_per_quadrature * settings.fill.quadrature +
          error_per_rounding * std::max(settings.products.rounding, settings.reduced.rounding)) *
             sensitivity +
         error_per_compression * settings.fill.compression / settings.loop_strength;
}

}  // namespace ninefold
