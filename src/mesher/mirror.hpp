#pragma once

#include "mesher/gmsh.hpp"

namespace ninefold {

/// The plane x = 0 or y = 0 of a model that is its own image in it. Cut, mesh, then reflect.
struct MirrorPlane {
  int axis = 0;
  double tolerance = 0;  ///< what is this close to the plane lies in it

  [[nodiscard]] Vec3 normal() const { return axis == 0 ? Vec3{1, 0, 0} : Vec3{0, 1, 0}; }
  [[nodiscard]] Vec3 image(Vec3 point) const { return point - 2 * dot(point, normal()) * normal(); }

  /// Splits the surfaces along it.
  void cut() const {
    const Bounds box = gmsh::bounds({gmsh::any, gmsh::any});
    gmsh::cut_surfaces({{{}, cross({0, 0, 1}, normal())}}, 2 * (norm(box.low) + norm(box.high)));
  }

  /// The triangles on its positive side with their images, and those that lie in it.
  [[nodiscard]] Surfaces reflect(const Surfaces& all) const {
    Surfaces result;
    std::map<std::pair<int, bool>, int> numbers;  // of each vertex, and of its image
    const auto height = [&](int vertex) {
      const double above = dot(all.mesh.vertices[vertex], normal());
      return std::abs(above) <= tolerance ? 0 : above;
    };
    const auto number_of = [&](int vertex, bool is_image) {
      const auto [found, is_new] =
          numbers.try_emplace({vertex, is_image && height(vertex) != 0}, std::ssize(numbers));
      const Vec3 point = all.mesh.vertices[vertex];
      if (is_new)
        result.mesh.vertices.push_back(height(vertex) == 0 ? (point + image(point)) / 2
                                       : is_image          ? image(point)
                                                           : point);
      return found->second;
    };
    for (std::size_t t = 0; t < all.roles.size(); ++t) {
      const auto [a, b, c] = all.mesh.triangles[t];
      const auto [low, high] = std::minmax({height(a), height(b), height(c)});
      if (low < 0 && high > 0) throw gmsh::Error("a plane of symmetry failed to cut a surface");
      if (low < 0) continue;
      result.mesh.triangles.push_back(
          {number_of(a, false), number_of(b, false), number_of(c, false)});
      if (high > 0)
        result.mesh.triangles.push_back(
            {number_of(a, true), number_of(c, true), number_of(b, true)});
      result.roles.resize(result.mesh.triangles.size(), all.roles[t]);
    }
    for (const auto& [ends, bulge] : all.mesh.bulges) {
      if (height(ends[0]) < 0 || height(ends[1]) < 0) continue;
      const bool is_in_plane = height(ends[0]) == 0 && height(ends[1]) == 0;
      for (const bool is_image : {false, true}) {
        const int from = number_of(ends[0], is_image), to = number_of(ends[1], is_image);
        result.mesh.bulges[{std::min(from, to), std::max(from, to)}] =
            is_in_plane ? (bulge + image(bulge)) / 2
            : is_image  ? image(bulge)
                        : bulge;
      }
    }
    return result;
  }
};

}  // namespace ninefold
