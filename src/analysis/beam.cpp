#include "analysis/beam.hpp"

#include <functional>

namespace ninefold {
namespace {

/// A lobe's highest sample is at least this share of its peak.
constexpr double sampling_loss = 0.25;
/// How many lobes of nearly the same height are compared.
constexpr Index most_lobes = 100;

struct Lobe {
  Vec3 radial;
  double intensity = 0;
};

/// The directions on one side of the xy plane, that plane included; all of them for a side of 0.
struct HalfSpace {
  double side = 0;
  [[nodiscard]] bool holds(Vec3 radial) const { return side * radial.z >= -1e-12; }
};

void for_neighbours(const SphereGrid& grid, Index point, const std::function<void(Index)>& visit) {
  const Index turn = 2 * grid.order(), ring = point / turn;
  const Index reach = ring % grid.order() == 0 ? grid.order() : 1;  // a pole touches a whole ring
  for (Index up = -1; up <= 1; ++up) {
    for (Index round = -reach; round <= reach; ++round) {
      visit(grid.point(ring + up, point % turn + round));
    }
  }
}

/// The points that no neighbour exceeds, highest first.
std::vector<Index> summits(const SpherePattern& pattern, HalfSpace space) {
  const SphereGrid& grid = pattern.grid();
  const Index turn = 2 * grid.order();
  std::vector<double> height(grid.size());
  for (Index ring = 0; ring <= grid.order(); ++ring) {
    if (!space.holds(grid.direction(ring * turn).radial())) continue;
    for (Index i = ring * turn; i < (ring + 1) * turn; ++i) {
      height[i] = pattern.intensity(ring % grid.order() == 0 ? ring * turn : i);
    }
  }
  std::vector<Index> found;
  for (Index point = 0; point < grid.size(); ++point) {
    if (height[point] == 0 || (point / turn % grid.order() == 0 && point % turn != 0)) continue;
    bool highest = true;
    for_neighbours(grid, point, [&](Index other) { highest &= height[other] <= height[point]; });
    if (highest) found.push_back(point);
  }
  std::ranges::stable_sort(found, std::greater(), [&](Index point) { return height[point]; });
  return found;
}

/// Goes uphill in eight compass directions, halving the stride whenever none is higher.
Lobe climb(const SpherePattern& pattern, Vec3 start, HalfSpace space, double precision) {
  Lobe top{start, pattern.intensity(start)};
  double stride = 0.5;
  for (int move = 0; move < 100 && stride > precision; ++move) {
    const Lobe from = top;
    const Direction at = direction_of(from.radial);
    const double length = stride * pattern.grid().step_rad();
    const Vec3 south = length * at.theta_unit(), east = length * at.phi_unit();
    for (const Vec3 step :
         {south, -south, east, -east, south + east, south - east, east - south, -south - east}) {
      const Vec3 radial = unit(from.radial + step);
      const double intensity = space.holds(radial) ? pattern.intensity(radial) : 0;
      if (intensity > top.intensity * (1 + 1e-7)) top = {radial, intensity};
    }
    if (top.intensity == from.intensity) stride /= 2;
  }
  return top;
}

Lobe main_lobe(const SpherePattern& pattern, Vec3 aim) {
  std::vector<Lobe> lobes{climb(pattern, aim, {}, 0.02)};
  double highest = lobes[0].intensity;
  for (const Index point : summits(pattern, {})) {
    if (pattern.intensity(point) < sampling_loss * highest || std::ssize(lobes) > most_lobes) break;
    lobes.push_back(climb(pattern, pattern.grid().direction(point).radial(), {}, 0.02));
    highest = std::max(highest, lobes.back().intensity);
  }
  std::erase_if(lobes, [&](const Lobe& lobe) { return lobe.intensity < 0.9977 * highest; });
  const Lobe nearest =
      std::ranges::max(lobes, {}, [&](const Lobe& lobe) { return dot(lobe.radial, aim); });
  return climb(pattern, nearest.radial, {}, 5e-4);
}

/// The angle from the peak, setting out along `tangent`, at which the intensity has halved.
double half_power_angle(const SpherePattern& pattern, const Lobe& peak, Vec3 tangent) {
  const auto above = [&](double angle) {
    return pattern.intensity(std::cos(angle) * peak.radial + std::sin(angle) * tangent) >
           peak.intensity / 2;
  };
  double inside = 0, stride = pattern.grid().step_rad() / 4;
  while (above(inside + stride)) {
    inside += stride;
    if (inside >= 2 * pi) return inside;
  }
  for (int halving = 0; halving < 16; ++halving) {
    stride /= 2;
    if (above(inside + stride)) inside += stride;
  }
  return inside;
}

double width_deg(const SpherePattern& pattern, const Lobe& peak, Vec3 tangent) {
  return std::min(360.0, degrees(half_power_angle(pattern, peak, tangent) +
                                 half_power_angle(pattern, peak, -tangent)));
}

/// The narrowest and the widest cut. A scan of planes brackets each, and halving the step closes in
/// on it, which also finds the thin crest of a fan beam.
std::array<BeamCut, 2> principal_cuts(const SpherePattern& pattern, const Lobe& peak) {
  const Direction at = direction_of(peak.radial);
  const Vec3 outwards = (peak.radial.z < 0 ? -1 : 1) * at.theta_unit();
  const auto cut = [&](double plane_deg) {
    const double turn = radians(plane_deg) - at.phi_rad;
    const Vec3 tangent = std::cos(turn) * outwards + std::sin(turn) * at.phi_unit();
    return BeamCut{width_deg(pattern, peak, tangent), std::fmod(plane_deg + 180, 180)};
  };
  std::array<BeamCut, 8> scan;
  constexpr double scan_step_deg = 180.0 / scan.size();
  for (std::size_t i = 0; i < scan.size(); ++i) scan[i] = cut(scan_step_deg * i);

  const auto extreme = [&](double sign) {
    const auto merit = [&](const BeamCut& one) { return sign * one.width_deg; };
    BeamCut best = std::ranges::max(scan, {}, merit);
    for (int halving = 1; halving <= 12; ++halving) {
      const double step_deg = std::ldexp(scan_step_deg, -halving);
      const std::array near{best, cut(best.plane_deg - step_deg), cut(best.plane_deg + step_deg)};
      best = std::ranges::max(near, {}, merit);
      const double spread_deg = merit(best) - merit(std::ranges::min(near, {}, merit));
      if (spread_deg < 2e-4 * best.width_deg) break;
    }
    return best;
  };
  return {extreme(-1), extreme(1)};
}

/// The points that hang together with the peak within 6 dB of it. A fan beam or a ring has ripples
/// along its crest, which are no side lobes.
std::vector<bool> main_region(const SpherePattern& pattern, const Lobe& peak) {
  std::vector<bool> inside(pattern.grid().size());
  std::vector<Index> frontier{pattern.grid().nearest_point(peak.radial)};
  while (!frontier.empty()) {
    const Index point = frontier.back();
    frontier.pop_back();
    for_neighbours(pattern.grid(), point, [&](Index other) {
      if (inside[other] || pattern.intensity(other) < peak.intensity / 4) return;
      inside[other] = true;
      frontier.push_back(other);
    });
  }
  return inside;
}

double side_lobe_db(const SpherePattern& pattern, const Lobe& peak) {
  const SphereGrid& grid = pattern.grid();
  const HalfSpace space{peak.radial.z > -grid.step_rad() / 2 ? 1.0 : -1.0};
  const std::vector<bool> main = main_region(pattern, peak);
  double highest = 0;
  Index compared = 0;
  for (const Index point : summits(pattern, space)) {
    if (main[point]) continue;
    if (pattern.intensity(point) < sampling_loss * highest || compared == most_lobes) break;
    const Lobe lobe = climb(pattern, grid.direction(point).radial(), space, 0.02);
    if (main[grid.nearest_point(lobe.radial)]) continue;
    highest = std::max(highest, lobe.intensity);
    ++compared;
  }
  return highest > 0 ? 10 * std::log10(highest / peak.intensity) : undefined;
}

}  // namespace

Beam find_beam(const SpherePattern& pattern, Direction aim) {
  if (!(pattern.radiated_power() > 0)) return {};
  const Lobe peak = main_lobe(pattern, aim.radial());
  const Direction at = direction_of(peak.radial);
  Vec3 along_theta = at.theta_unit();
  if (std::sin(at.theta_rad) < pattern.grid().step_rad() / 2) {
    const Vec3 level{std::cos(aim.phi_rad), std::sin(aim.phi_rad), 0};
    along_theta = unit(level - dot(level, peak.radial) * peak.radial);
  }
  const auto [narrowest, widest] = principal_cuts(pattern, peak);
  return {peak.intensity,
          degrees(at.theta_rad),
          degrees(at.phi_rad),
          width_deg(pattern, peak, along_theta),
          width_deg(pattern, peak, cross(peak.radial, along_theta)),
          side_lobe_db(pattern, peak),
          pattern.grid().has_ground()
              ? undefined
              : 10 * std::log10(peak.intensity / pattern.intensity(-peak.radial)),
          narrowest,
          widest};
}

}  // namespace ninefold
