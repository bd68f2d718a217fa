#include "lattice/stack_fitting.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "lattice/builder.hpp"
#include "mesh/split.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

void cut_at(TemplateMesh& source, double height) {
  Mesh& mesh = source.mesh;
  EdgeCuts cuts;
  for (const Edge& edge : find_edges(mesh)) {
    const double from = mesh.vertices[edge.ends[0]].z - height,
                 to = mesh.vertices[edge.ends[1]].z - height;
    if (from * to < 0) cuts[edge.ends] = {from / (from - to)};
  }
  if (!cuts.empty()) {
    const Offspring made = split_edges(mesh, cuts);
    source.sides = inherited(source.sides, made);
    for (const auto& [ends, vertex] : made.middles) mesh.vertices[vertex].z = height;
  }
  for (auto& [ends, bulge] : mesh.bulges) {
    if (mesh.vertices[ends[0]].z == height && mesh.vertices[ends[1]].z == height) bulge.z = 0;
  }
}

/// Returns how many lay at that height.
Index remove_level(TemplateMesh& source, double height) {
  const Mesh& mesh = source.mesh;
  TemplateMesh rest{source.name, {}, source.origin};
  std::vector<int> kept;
  for (int t = 0; t < std::ssize(mesh.triangles); ++t) {
    const auto is_level = [&](Vec3 corner) { return corner.z == height; };
    if (std::ranges::all_of(mesh.triangle(t).corners, is_level)) continue;
    kept.push_back(t);
    rest.sides.push_back(source.sides[t]);
  }
  rest.mesh = submesh(mesh, kept);
  const Index removed = std::ssize(mesh.triangles) - std::ssize(rest.mesh.triangles);
  source = std::move(rest);
  return removed;
}

void fit_to_ground(const Model& model, const ArraySpec& array, TemplateMesh& source,
                   Observer& observer) {
  const Vec3 lowest = std::ranges::min(source.mesh.vertices, {}, &Vec3::z) + array.position;
  if (lowest.z < 0) {
    throw InputError(array.where,
                     fmt::format("{} reaches below the infinite ground, which fills z < 0: down to "
                                 "{}. Raise the array with position, or remove what lies below.",
                                 source.name, model.describe(lowest)));
  }
  const Index removed = remove_level(source, -array.position.z);
  if (source.mesh.triangles.empty()) {
    throw InputError(array.where,
                     fmt::format("all of {} lies in the infinite ground, at z = 0. Raise the array "
                                 "with position; for an empty cell, put a dot in the map.",
                                 source.name));
  }
  if (removed > 0 && source.origin != TemplateMesh::element) {
    observer.note(fmt::format("{}: the infinite ground takes the place of {} at z = 0.",
                              source.name, counted(removed, "triangle")));
  }
}

}  // namespace

void fit_to_stack(Model& model, Observer& observer) {
  const std::vector<double> interfaces = model.stack.interfaces();
  if (interfaces.empty()) return;
  double thinnest_m = Bounds::infinity;
  for (const Layer& layer : model.stack.layers)
    thinnest_m = std::min(thinnest_m, layer.thickness_m);
  for (ArraySpec& array : model.arrays) {
    for (TemplateMesh& source : array.meshes) {
      const double tolerance_m = weld_tolerance(source.mesh);
      source.sides = sides_of(array, source, tolerance_m);
      for (const double interface : interfaces) {
        const double height = interface - array.position.z;
        for (Vec3& vertex : source.mesh.vertices) {
          if (std::abs(vertex.z - height) <= std::min(tolerance_m, 0.01 * thinnest_m))
            vertex.z = height;
        }
        cut_at(source, height);
      }
      if (model.stack.has_ground) fit_to_ground(model, array, source, observer);
    }
  }
}

}  // namespace ninefold
