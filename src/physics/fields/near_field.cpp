#include "physics/fields/near_field.hpp"

#include <fmt/format.h>

#include <set>

#include "core/parallel.hpp"
#include "lattice/body_locator.hpp"
#include "ninefold/errors.hpp"
#include "physics/bodies/body_integrator.hpp"
#include "physics/fields/layered_field.hpp"

namespace ninefold {
namespace {

constexpr Complex j{0, 1};

double clearance_of(const Structure& structure) {
  std::vector<double> radii;
  for (const Component& component : structure.components) {
    for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t)
      radii.push_back(radius_of(component.mesh.triangle(t)));
  }
  const auto median = radii.begin() + std::ssize(radii) / 2;
  std::ranges::nth_element(radii, median);
  double thinnest_m = Bounds::infinity;
  for (const Layer& layer : structure.stack.layers)
    thinnest_m = std::min(thinnest_m, layer.thickness_m);
  return std::min(tuning::field_clearance * *median, thinnest_m / 10);
}

/// Moves points until no triangle and no interface is within a clearance.
class Clearing {
 public:
  Clearing(const Structure& structure, double clearance_m)
      : structure_(structure), clearance_m_(clearance_m), parts_({}) {
    std::vector<Bounds> boxes;
    boxes.reserve(structure.parts.size());
    for (const Part& part : structure.parts) boxes.push_back(bounds_of(structure, part));
    parts_ = BoxTree(std::move(boxes));
    for (const Component& component : structure.components) {
      std::vector<Bounds> own(component.mesh.triangles.size());
      for (std::size_t t = 0; t < own.size(); ++t) {
        for (const Vec3 corner : component.mesh.triangle(t).corners) own[t].add(corner);
      }
      triangles_.emplace_back(std::move(own));
    }
    if (!structure.stack.layers.empty()) interfaces_ = structure.stack.interfaces();
  }

  [[nodiscard]] Vec3 cleared(Vec3 point) const {
    constexpr Vec3 step{0.31, 0.43, 0.55};  // in no plane that a designer would choose
    for (int steps = 0; steps < 100 && !is_clear(point); ++steps)
      point = point + clearance_m_ * step;
    return point;
  }

 private:
  [[nodiscard]] bool is_clear(Vec3 point) const {
    bool is_near = std::ranges::any_of(
        interfaces_, [&](double z) { return std::abs(point.z - z) < clearance_m_ / 10; });
    parts_.near({point, point}, clearance_m_, [&](int index) {
      const Part& part = structure_.parts[index];
      const Vec3 own = point - structure_.lattice.offset(part.site);
      triangles_[part.component].near({own, own}, clearance_m_, [&](int t) {
        is_near |=
            triangle_distance(own, structure_.component_of(part).mesh.triangle(t)) < clearance_m_;
      });
    });
    return !is_near;
  }

  const Structure& structure_;
  double clearance_m_;
  BoxTree parts_;
  std::vector<BoxTree> triangles_;
  std::vector<double> interfaces_;
};

/// The least and the greatest distance from a point to a box, seen from above.
std::array<double, 2> level_distances(Vec3 point, const Bounds& box) {
  const Vec3 apart = point - box.centre(), half = box.size() / 2;
  point.z = box.low.z;
  return {distance(box, {point, point}),
          std::hypot(std::abs(apart.x) + half.x, std::abs(apart.y) + half.y)};
}

}  // namespace

void require_near_field(const Structure& structure, double frequency_hz,
                        std::span<const Vec3> points, const std::string& where) {
  if (structure.periodicity) {
    throw InputError(where,
                     "near fields are found only for a finite array. Give it a count, such as "
                     "[9, 9], and look at the cell in the middle.");
  }
  if (structure.stack.layers.empty()) return;
  constexpr std::size_t most_heights = 2000;
  constexpr double most_wavelengths = 300;
  const Bounds all = bounds_of(structure);
  std::set<double> heights;
  for (const Vec3 point : points) {
    heights.insert(point.z);
    const double way_m = std::max(level_distances(point, all)[1], std::abs(point.z));
    if (heights.size() <= most_heights && way_m * frequency_hz <= most_wavelengths * speed_of_light)
      continue;
    throw InputError(
        where, fmt::format("with layers, points may have {} heights, and lie {} wavelengths from "
                           "the furthest metal. Give fewer or nearer ones, or use [far_field].",
                           most_heights, most_wavelengths));
  }
}

NearField::NearField(const Structure& structure, double frequency_hz, std::span<const Vec3> points)
    : structure_(&structure),
      k_(wavenumber(frequency_hz)),
      clearance_m_(clearance_of(structure)),
      points_(std::ssize(points)) {
  const Clearing clearing(structure, clearance_m_);
  BodyLocator bodies(structure);
  for (Index i = 0; i < points_; ++i) {
    if (structure.stack.has_ground && points[i].z < -1e-6 * clearance_m_) continue;
    const Vec3 position = clearing.cleared(points[i]);
    const auto [medium, site] = bodies.at(position);
    probes_.push_back({position, i, medium, site});
  }
  std::ranges::stable_sort(probes_, {}, [](const Probe& probe) { return probe.position.z; });
  if (!structure.stack.layers.empty()) strata_.emplace(structure);
  for (const Component& component : structure.components) {
    sheets_.push_back(
        CurrentSheet::all_of(component, structure.stack, strata_ ? &*strata_ : nullptr, k_));
  }
}

void NearField::add_currents(ConstMatrixView currents, std::span<const Probe> probes,
                             const auto& add, Matrix& fields, Progress* progress) const {
  const Stack& stack = structure_->stack;
  const Index rows = currents.rows;
  // The field of the images in a ground is minus the mirror image of E, and plus that of H.
  const int sides = stack.has_ground && !strata_ ? 2 : 1;
  for (const Part& part : structure_->parts) {
    const Vec3 offset = structure_->lattice.offset(part.site);
    for (const CurrentSheet& sheet : sheets_[part.component]) {
      const Body medium = stack.medium(sheet.medium);
      const auto hears = [&](const Probe& probe) {
        return probe.medium == sheet.medium && couples(medium, probe.site - part.site);
      };
      if (std::ranges::none_of(probes, hears)) continue;
      const CurrentSheet::Loaded loaded =
          sheet.load(currents.columns(part.first, structure_->component_of(part).size()));
      // M = j eta0 m gives E = -curl Int G M, and H as the dual of what J gives for E.
      const Complex of_j = -j * k_ * eta0 * medium.permeability, of_m = k_ * medium.permittivity;
      parallel_ranges(std::ssize(probes), 8, [&](Index first, Index last) {
        std::vector<FieldSums> sums(loaded.width);
        for (const Probe& probe : probes.subspan(first, last - first)) {
          for (int side = 0; side < sides && hears(probe); ++side) {
            const Vec3 point = (side == 0 ? probe.position : mirrored(probe.position)) - offset;
            std::ranges::fill(sums, FieldSums{});
            sheet.visit(loaded, point, [&](Vec3 place, std::span<const CurrentElement> elements) {
              add(probe, sheet, place, point - place, elements, sums.data());
            });
            for (Index i = 0; i < 3 * loaded.width; ++i) {
              const Index own = i / 3, axis = i % 3, col = field_parts * probe.point + axis;
              const auto& [electric, magnetic] = sums[own];
              const double e_sign = side == 1 && axis < 2 ? -1 : 1,
                           h_sign = side == 1 && axis == 2 ? -1 : 1;
              fields(own % rows, col) +=
                  e_sign * (own < rows ? of_j * electric[axis] : -j * eta0 * magnetic[axis]);
              fields(own % rows, col + 3) +=
                  h_sign * (own < rows ? magnetic[axis] : of_m * electric[axis]);
            }
          }
        }
      });
    }
    if (progress != nullptr)
      progress->advance(static_cast<double>(rows * probes.size()) / structure_->parts.size());
  }
}

void NearField::add_in_layers(ConstMatrixView currents, Matrix& fields, Progress* progress) const {
  const Bounds all = bounds_of(*structure_);
  for (auto next = probes_.begin(); next != probes_.end();) {
    const auto first = next;
    std::vector<LayeredField> tables;
    std::vector<Index> table_of;  // of each probe from the first
    for (double bytes = 0; next != probes_.end() && bytes < tuning::most_field_table_bytes;) {
      const double z = next->position.z;
      LayeredField::Range range{std::max({clearance_m_, all.low.z - z, z - all.high.z}),
                                Bounds::infinity, 0};
      for (; next != probes_.end() && next->position.z == z; ++next) {
        const auto [least_m, most_m] = level_distances(next->position, all);
        range.least_m = std::min(range.least_m, least_m);
        range.most_m = std::max(range.most_m, most_m);
        table_of.push_back(std::ssize(tables));
      }
      bytes += tables.emplace_back(*strata_, k_, z, range).bytes();
    }
    add_currents(
        currents, {first, next},
        [&](const Probe& probe, const CurrentSheet& sheet, Vec3 place, Vec3 way,
            std::span<const CurrentElement> elements, FieldSums* sums) {
          tables[table_of[&probe - &*first]].add(sheet.stratum, place.z, way, elements, sums);
        },
        fields, progress);
  }
}

void NearField::add_wave(const PlaneWave& wave, MatrixView fields) const {
  const Regions regions(structure_->stack);
  const StackWave standing(regions, k_, wave.from.theta_rad);
  const Vec3 along = Direction{pi / 2, wave.from.phi_rad}.radial(), across = wave.from.phi_unit();
  const double beta = k_ * std::sin(wave.from.theta_rad), step_m = 1e-4 / k_;
  for (const auto& [position, point, medium, site] : probes_) {
    if (medium != Face::air) continue;  // a body's own currents give its whole field
    const auto at = [&](double rise) {
      const auto own = standing.at(regions.at(position.z), position.z + rise);
      const Complex phase = std::polar(1.0, beta * dot(along, position));
      return ComplexVector{phase * wave.e_theta * own.along, phase * wave.e_phi * own.across,
                           phase * wave.e_theta * own.up};
    };
    const ComplexVector e = at(0), above = at(step_m), below = at(-step_m);
    const auto slope = [&](int axis) { return (above[axis] - below[axis]) / (2 * step_m); };
    const ComplexVector curl{-slope(1), slope(0) - j * beta * e[2], j * beta * e[1]};
    for (int axis = 0; axis < 3; ++axis) {
      const Vec3 turn{along[axis], across[axis], axis == 2 ? 1.0 : 0.0};
      fields(0, field_parts * point + axis) += dot(turn, e);
      fields(0, field_parts * point + 3 + axis) += j / (k_ * eta0) * dot(turn, curl);
    }
  }
}

Matrix NearField::operator()(ConstMatrixView currents, std::span<const Excitation> excitations,
                             Progress* progress) const {
  Matrix fields(currents.rows, field_parts * points_);
  if (strata_) {
    add_in_layers(currents, fields, progress);
  } else {
    std::vector<std::array<Complex, 2>> media;  // k and 1 / k^2
    for (int medium = 0; medium <= std::ssize(structure_->stack.bodies); ++medium) {
      const Complex k = k_ * structure_->stack.medium(medium).index();
      media.push_back({k, 1.0 / (k * k)});
    }
    add_currents(
        currents, probes_,
        [&](const Probe& probe, const CurrentSheet& /*sheet*/, Vec3 /*place*/, Vec3 way,
            std::span<const CurrentElement> elements, FieldSums* sums) {
          add_uniform_fields(media[probe.medium][0], media[probe.medium][1], way, elements, sums);
        },
        fields, progress);
  }
  for (Index row = 0; row < std::ssize(excitations); ++row) {
    if (const auto* wave = std::get_if<PlaneWave>(&excitations[row].source))
      add_wave(*wave, fields.view().rows_from(row, 1));
  }
  return fields;
}

}  // namespace ninefold
