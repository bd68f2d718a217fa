#pragma once

#include <set>

#include "lattice/model.hpp"
#include "mesher/gmsh.hpp"

namespace ninefold {

/// The four walls of a cell, acting on Gmsh's model. Cut, imprint, then match.
struct Walls {
  Lattice lattice;
  Vec3 origin;
  double tolerance = 0;  ///< what is this close to a wall lies in it

  /// Splits the surfaces into the nine components.
  void cut() const {
    // The walls reach well past the metal, so that their rims meet none of it.
    Bounds box = gmsh::bounds({gmsh::any, gmsh::any});
    box.add(origin);
    box.add(origin + lattice.a + lattice.b);
    gmsh::cut_surfaces({{origin, lattice.b},
                        {origin + lattice.a, lattice.b},
                        {origin, lattice.a},
                        {origin + lattice.b, lattice.a}},
                       2 * norm(box.size()));
  }

  /// Copies the curves of each wall to the opposite one, so that both are divided alike.
  void imprint() const {
    // The second direction copies what the first has left, which makes all four corners alike.
    for (const int axis : {0, 1}) {
      const Vec3 step = axis == 0 ? lattice.a : lattice.b;
      const std::vector<WallCurve> curves = wall_curves();
      std::array<gmsh::Entities, 2> lone;
      for (const WallCurve& curve : curves) {
        if (!curve.wall[axis]) continue;
        const Vec3 shift = *curve.wall[axis] == 0 ? step : -step;
        const auto is_twin = [&](const WallCurve& other) { return are_twins(curve, shift, other); };
        if (std::ranges::none_of(curves, is_twin)) lone[*curve.wall[axis]].push_back(curve.entity);
      }
      if (lone[0].empty() && lone[1].empty()) continue;
      gmsh::add_copies(lone[0], step);
      gmsh::add_copies(lone[1], -step);
      gmsh::fragment_all();
    }
  }

  /// Once the curves are meshed, gives those that face each other the same nodes.
  void match_nodes() const {
    const std::vector<WallCurve> curves = wall_curves();
    for (const WallCurve& copy : curves) {
      const Vec3 shift = copy.shift(lattice);
      if (shift == Vec3{}) continue;
      const auto original = std::ranges::find_if(
          curves, [&](const WallCurve& curve) { return are_twins(curve, shift, copy); });
      // Without a twin there is nothing to match, or else the check of the walls will say so.
      if (original == curves.end()) continue;
      std::vector<Vec3> nodes = gmsh::inner_nodes(original->entity);
      for (Vec3& node : nodes) node = node + shift;
      gmsh::set_inner_nodes(copy.entity, nodes);
    }
  }

  /// Moves the vertices that lie in a wall exactly into it, and exactly opposite their twins. The
  /// edges between them bulge as their twins do.
  void align(Mesh& mesh) const {
    for (const int axis : {0, 1}) {
      const Vec3 step = axis == 0 ? lattice.a : lattice.b;
      std::array<std::vector<Vec3*>, 2> in_wall;
      for (Vec3& vertex : mesh.vertices) {
        for (const int wall : {0, 1}) {
          const double off = offset(vertex, axis, wall);
          if (std::abs(off) > tolerance) continue;
          vertex = vertex - off / lattice.wall_spacing(axis) * step;
          in_wall[wall].push_back(&vertex);
        }
      }
      if (in_wall[0].empty()) continue;
      std::map<int, int> twins;  // the near vertex of each far one
      for (Vec3* const far : in_wall[1]) {
        const auto apart = [&](const Vec3* near) { return norm(*near + step - *far); };
        const Vec3* const twin = std::ranges::min(in_wall[0], {}, apart);
        if (apart(twin) > tolerance) continue;
        *far = *twin + step;
        twins[static_cast<int>(far - mesh.vertices.data())] =
            static_cast<int>(twin - mesh.vertices.data());
      }
      align_bulges(mesh, axis, twins);
    }
  }

  /// Whether a triangle reaches through a wall, as it does where a faulty surface was not cut.
  [[nodiscard]] bool pierced_by(const Mesh& mesh) const {
    for (const auto& triangle : mesh.triangles) {
      for (const int axis : {0, 1}) {
        for (const int wall : {0, 1}) {
          const auto from_wall = [&](int corner) {
            return offset(mesh.vertices[triangle[corner]], axis, wall);
          };
          const auto [low, high] = std::minmax({from_wall(0), from_wall(1), from_wall(2)});
          if (low < -tolerance && high > tolerance) return true;
        }
      }
    }
    return false;
  }

  /// The signed distance of a point from the near (0) or far (1) wall of a lattice direction.
  [[nodiscard]] double offset(Vec3 point, int axis, int wall) const {
    return (lattice.coordinates(point - origin)[axis] - wall) * lattice.wall_spacing(axis);
  }

 private:
  /// A curve that lies in a wall, or in two at a corner of the cell.
  struct WallCurve {
    gmsh::Entity entity;
    std::array<std::optional<int>, 2> wall;  ///< in each direction: the near (0) or far (1)
    std::vector<Vec3> samples;

    /// From its twin in the near walls to itself.
    [[nodiscard]] Vec3 shift(const Lattice& cell) const {
      return cell.offset({wall[0].value_or(0), wall[1].value_or(0)});
    }
  };

  void align_bulges(Mesh& mesh, int axis, const std::map<int, int>& twins) const {
    if (mesh.bulges.empty()) return;
    std::set<std::array<int, 2>> edges;
    for (const auto& [a, b, c] : mesh.triangles) {
      for (const auto& [from, to] : {std::pair{a, b}, {b, c}, {c, a}}) {
        edges.insert({std::min(from, to), std::max(from, to)});
      }
    }
    for (const std::array<int, 2>& far : edges) {
      if (!twins.contains(far[0]) || !twins.contains(far[1])) continue;
      const auto [low, high] = std::minmax(twins.at(far[0]), twins.at(far[1]));
      if (!edges.contains({low, high})) continue;
      mesh.bulges.erase(far);
      const auto near = mesh.bulges.find({low, high});
      if (near == mesh.bulges.end()) continue;
      Vec3& bulge = near->second;
      bulge = bulge - lattice.coordinates(bulge)[axis] * (axis == 0 ? lattice.a : lattice.b);
      mesh.bulges[far] = bulge;
    }
  }

  [[nodiscard]] std::vector<WallCurve> wall_curves() const {
    constexpr int sample_count = 7;
    std::vector<WallCurve> curves;
    for (const gmsh::Entity entity : gmsh::entities(gmsh::curve)) {
      if (norm(gmsh::bounds(entity).size()) < tolerance) continue;  // a pole
      WallCurve curve{.entity = entity, .samples = gmsh::sample(entity, sample_count)};
      for (const int axis : {0, 1}) {
        for (const int wall : {0, 1}) {
          const auto in_wall = [&](Vec3 point) {
            return std::abs(offset(point, axis, wall)) <= tolerance;
          };
          if (std::ranges::all_of(curve.samples, in_wall)) curve.wall[axis] = wall;
        }
      }
      if (curve.wall[0] || curve.wall[1]) curves.push_back(std::move(curve));
    }
    return curves;
  }

  /// Whether `one`, moved by `shift`, is `other`. Their parameters need not run alike.
  [[nodiscard]] bool are_twins(const WallCurve& one, Vec3 shift, const WallCurve& other) const {
    // Either may be a little off its wall, which lies across the shift.
    const auto meet = [&](Vec3 p, Vec3 q) {
      const Vec3 apart = p + shift - q;
      return norm(apart) <= 3 * tolerance && norm(cross(apart, unit(shift))) <= tolerance;
    };
    const std::vector<Vec3>&p = one.samples, &q = other.samples;
    const bool same_ends = (meet(p.front(), q.front()) && meet(p.back(), q.back())) ||
                           (meet(p.front(), q.back()) && meet(p.back(), q.front()));
    if (!same_ends) return false;
    const Vec3 middle = p[p.size() / 2];
    const auto closest = gmsh::closest_point(other.entity, middle + shift);
    return closest && meet(middle, *closest);
  }
};

}  // namespace ninefold
