#pragma once

#include <array>
#include <cstdio>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

#include "core/geometry.hpp"
#include "lattice/model.hpp"
#include "mesh/surfaces.hpp"

/// What the library and the program ninefold-mesher (src/mesher) send each other. That program
/// links nothing of the library, so all of this is inline.
namespace ninefold {

inline constexpr int max_meshed_triangles = 100'000;
inline constexpr int max_meshing_cpu_seconds = 120;

/// A point of an outline. A spline passes through each run of smooth ones.
struct OutlinePoint {
  Vec3 position;
  bool smooth = false;
};

/// A closed curve in a plane. Its first point is not smooth.
using Outline = std::vector<OutlinePoint>;

/// A flat piece of metal: its outline, then those of its holes.
using FlatFace = std::vector<Outline>;

[[nodiscard]] inline Outline polygon(std::initializer_list<Vec3> corners) {
  Outline outline;
  for (const Vec3 corner : corners) outline.push_back({corner});
  return outline;
}

[[nodiscard]] inline Outline parallelogram(Vec3 corner, Vec3 side, Vec3 other_side) {
  return polygon({corner, corner + side, corner + side + other_side, corner + other_side});
}

/// The area within the polygon of an outline's points, along the normal that it winds about.
[[nodiscard]] inline Vec3 area_vector(const Outline& outline) {
  Vec3 sum;
  const Vec3 first = outline.front().position;
  for (std::size_t at = 1; at + 1 < outline.size(); ++at) {
    sum = sum + cross(outline[at].position - first, outline[at + 1].position - first);
  }
  return sum / 2;
}

/// What the mesher needs to know of a dielectric.
struct Filling {
  int body = 0;      ///< of Stack::bodies
  double index = 1;  ///< refractive, in magnitude
};

/// A piece of a dielectric body.
struct Solid {
  enum Kind { prism, cylinder, sphere } kind = prism;
  Outline base;  ///< of a round one, only the centre
  Vec3 along;    ///< from the base to the top
  double radius = 0;
  Filling filling;

  /// With every point p at `map(p)`, for an affine map that keeps the shape of a round one.
  [[nodiscard]] Solid mapped(const auto& map) const {
    Solid result{kind, base, map(along) - map(Vec3{}), norm(map({radius, 0, 0}) - map(Vec3{})),
                 filling};
    for (OutlinePoint& point : result.base) point.position = map(point.position);
    return result;
  }
  auto fields() { return std::tie(kind, base, along, radius, filling); }
};

/// A solid of a STEP file that is a dielectric.
struct StepSolid {
  static constexpr int all = 0;
  int number = all;  ///< from 1
  Filling filling;
};

struct MeshDensity {
  double edges_per_wavelength = 10;
  double feed_refinement = 3;  ///< edges at a feed are this many times shorter
};

/// The sizes, walls and lines that a mesh has to follow.
struct MeshingRules {
  double wavelength = 0;
  MeshDensity density;
  std::optional<Lattice> lattice;
  Vec3 cell_origin;
  std::vector<Segment> feeds;    ///< these become mesh edges
  bool will_be_refined = false;  ///< so the mesh needs its bulges
  std::vector<Solid> solids;
  std::vector<StepSolid> step_solids;
  std::array<bool, 2>
      mirrors{};  ///< the mesh is its own image in x, and in y, about the cell's middle

  /// The edge length away from feeds. Metal that is small in wavelengths still needs its charge
  /// resolved, so the wavelength counts as at most three times the size of the cell or the body.
  /// On a dielectric of some `index`, it is that of a wave along its face.
  [[nodiscard]] double edge_length(const Bounds& metal, double index = 1) const {
    const Vec3 size = metal.size();
    const double extent =
        lattice ? std::max(norm(lattice->a), norm(lattice->b)) : std::max({size.x, size.y, size.z});
    return std::min(wavelength / std::sqrt((square(index) + 1) / 2), 3 * extent) /
           density.edges_per_wavelength;
  }
};

inline double equilateral_area(double edge) { return std::sqrt(3.0) / 4 * square(edge); }

/// Faces or a STEP file to mesh. All lengths are in one unit; for a STEP file, millimetres.
struct MeshingJob {
  std::vector<FlatFace> faces;
  std::string step;
  MeshingRules rules;

  auto fields() {
    auto& [wavelength, density, lattice, cell_origin, feeds, will_be_refined, solids, step_solids,
           mirrors] = rules;
    return std::tie(faces, step, wavelength, density, lattice, cell_origin, feeds, will_be_refined,
                    solids, step_solids, mirrors);
  }
};

struct MeshingReply {
  enum Outcome { done, no_surface, gmsh_failed, other_error } outcome = done;
  std::string cause;              ///< of the last two outcomes
  double expected_triangles = 0;  ///< above `max_meshed_triangles`, there may be no mesh
  Mesh mesh;
  std::vector<Role> roles;          ///< of the triangles
  std::vector<Bounds> step_solids;  ///< with a rule for one that is not there, there is no mesh
  std::vector<Segment> feeds;       ///< those of the rules, where they came to lie
  std::size_t surface_count = 0;    ///< before any was cut
  /// A point on each curve that bounds no surface, and the points that end no curve.
  std::vector<Vec3> free_curves, free_points;

  auto fields() {
    return std::tie(outcome, cause, expected_triangles, mesh.vertices, mesh.triangles, mesh.bulges,
                    roles, step_solids, feeds, surface_count, free_curves, free_points);
  }
};

/// Writes or reads a job or a reply, field by field: `copy` is std::fwrite or std::fread. False if
/// the file ends or fails first.
template <class T, class Copy>
bool transfer(T& value, Copy copy, std::FILE* file) {
  if constexpr (std::is_trivially_copyable_v<T>) {
    return copy(&value, sizeof value, 1, file) == 1;
  } else if constexpr (requires { value.fields(); }) {
    return std::apply([&](auto&... field) { return (transfer(field, copy, file) && ...); },
                      value.fields());
  } else if constexpr (requires { typename T::mapped_type; }) {
    struct Entry {
      T::key_type key;
      T::mapped_type item;
    };
    std::vector<Entry> entries;
    entries.reserve(value.size());
    for (const auto& [key, item] : value) entries.push_back({key, item});
    if (!transfer(entries, copy, file)) return false;
    for (const auto& [key, item] : entries) value[key] = item;
    return true;
  } else {
    std::size_t size = value.size();
    if (!transfer(size, copy, file)) return false;
    value.resize(size);
    return std::ranges::all_of(value, [&](auto& item) { return transfer(item, copy, file); });
  }
}

}  // namespace ninefold
