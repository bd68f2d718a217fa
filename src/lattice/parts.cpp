#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lattice/builder.hpp"
#include "mesh/box_tree.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

Index cell_count(const ArraySpec& array) { return Index{array.count.x} * array.count.y; }

void require_cell_limit(const Model& model) {
  Index cells = 0;
  for (const ArraySpec& array : model.arrays) {
    cells += cell_count(array);
    if (cells <= max_cells) continue;
    throw InputError(array.where,
                     fmt::format("a count of {} by {} passes the limit of {} cells in all, and "
                                 "would not fit in memory. Use a smaller count.",
                                 array.count.x, array.count.y, max_cells));
  }
}

[[noreturn]] void refuse_lattice(const ArraySpec& array, const ArraySpec& other) {
  throw InputError(array.where,
                   fmt::format("its lattice differs from that of array \"{}\". Arrays that are "
                               "solved together need the same pitch or lattice; an array with "
                               "another can be given as one body, without a pitch.",
                               other.name));
}

/// Each vector is that of the largest array with several cells along it, or else of the largest.
/// An array may differ only along an axis on which it has one cell.
Lattice common_lattice(const Model& model, double tolerance_m) {
  std::vector<const ArraySpec*> arrays;
  for (const ArraySpec& array : model.arrays) {
    if (array.lattice) arrays.push_back(&array);
  }
  if (arrays.empty()) return {};
  const auto source_of = [&](int axis) {
    return *std::ranges::max_element(arrays, {}, [&](const ArraySpec* array) {
      return std::pair(array->count[axis] > 1, cell_count(*array));
    });
  };
  const std::array<const ArraySpec*, 2> sources{source_of(0), source_of(1)};
  const Lattice lattice{sources[0]->lattice->a, sources[1]->lattice->b};
  if (lattice.wall_spacing(0) < 1e-3 * norm(lattice.a) && sources[0] != sources[1]) {
    refuse_lattice(*sources[1], *sources[0]);
  }
  for (const ArraySpec* array : arrays) {
    for (const int axis : {0, 1}) {
      Site last;
      last[axis] = array->count[axis] - 1;
      if (norm(array->lattice->offset(last) - lattice.offset(last)) > tolerance_m) {
        refuse_lattice(*array, *sources[axis]);
      }
    }
  }
  return lattice;
}

Site side_of_triangle(const ArraySpec& array, const Triangle& triangle, double tolerance_m) {
  if (!array.lattice) return {};
  const auto at = array.lattice->coordinates(triangle.centroid() - array.cell_origin);
  Site site;
  for (const int axis : {0, 1}) {
    // A triangle in a wall belongs to the positive side.
    bool in_wall = true;
    const double wall = std::round(at[axis]);
    for (const Vec3 corner : triangle.corners) {
      const double across = array.lattice->coordinates(corner - array.cell_origin)[axis] - wall;
      in_wall = in_wall && std::abs(across) * array.lattice->wall_spacing(axis) <= tolerance_m;
    }
    const double u = in_wall ? wall : at[axis] + 1e-9;
    site[axis] = u < 0 ? -1 : u < 1 ? 0 : 1;
  }
  return site;
}

/// Gives a component the chosen triangles, moved, with neighbours in space close together in the
/// list.
void extract(const Mesh& from, const std::vector<int>& triangles, Vec3 shift,
             Component& component) {
  std::vector<Bounds> boxes(triangles.size());
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    boxes[i].add(from.triangle(triangles[i]).centroid());
  }
  for (const BoxTree tree(std::move(boxes)); const int i : tree.order())
    component.source_triangles.push_back(triangles[i]);
  Mesh& mesh = component.mesh = submesh(from, component.source_triangles);
  mesh.bulges.clear();
  for (Vec3& vertex : mesh.vertices) vertex = vertex + shift;
  component.bounds = bounds_of(mesh);
}

/// The cells of the array, x fastest, that have this mesh's cell or lie inside this margin.
std::vector<Site> cells_with(const ArraySpec& array, int mesh, Site side) {
  const auto range = [&](int axis) {
    const int count = array.count[axis];
    return std::pair(side[axis] > 0 ? count - 1 : 0, side[axis] < 0 ? 1 : count);
  };
  std::vector<Site> cells;
  for (int y = range(1).first; y < range(1).second; ++y) {
    for (int x = range(0).first; x < range(0).second; ++x) {
      const int kind = array.kind_at({x, y});
      if (kind == ArraySpec::no_cell) continue;
      if (side != Site{} || array.mesh_of(kind) == mesh) cells.push_back({x, y});
    }
  }
  return cells;
}

void add_template(Draft& draft, int array_index, int mesh_index) {
  Structure& structure = draft.structure;
  const ArraySpec& array = draft.model.arrays[array_index];
  const TemplateMesh& source = array.meshes[mesh_index];
  const Mesh& mesh = source.mesh;
  std::map<int, std::vector<int>> triangles_at;
  for (int t = 0; const Site side : sides_of(array, source, structure.tolerance_m))
    triangles_at[cell_region + 3 * side.x + side.y].push_back(t++);
  if (!triangles_at.contains(cell_region)) {
    const Bounds bounds = bounds_of(mesh);
    throw InputError(
        array.where,
        fmt::format("no triangle of {} lies in the cell, which starts at {}; the mesh "
                    "reaches from {} to {}. Check cell_origin, the pitch and the unit.",
                    source.name, draft.model.describe(array.cell_origin),
                    draft.model.describe(bounds.low), draft.model.describe(bounds.high)));
  }
  for (const int region : {cell_region, 2, 8, 6, 4, 3, 9, 1, 7}) {
    const bool has_margins = mesh_index == 0 && !array.is_infinite;
    if (!triangles_at.contains(region) || (!has_margins && region != cell_region)) continue;
    const Site side = side_of(region);
    std::vector<Site> sites = cells_with(array, mesh_index, side);
    if (sites.empty()) continue;
    for (Site& site : sites) site = site + side + draft.origins[array_index];
    const Vec3 shift = array.position - structure.lattice.offset(side + draft.origins[array_index]);
    Component component{
        .array = array_index, .region = region, .metal = array.metal, .source = mesh_index};
    extract(mesh, triangles_at[region], shift, component);
    add_parts(structure, std::move(component), sites);
  }
}

/// The site nearest to the array's first cell.
Site origin_of(const ArraySpec& array, const Lattice& lattice) {
  const Vec3 middle = array.lattice ? array.cell_origin + 0.5 * array.lattice->offset({1, 1})
                                    : bounds_of(array.meshes.front().mesh).centre();
  const auto at = lattice.coordinates(middle + array.position);
  const auto site = [](double u) { return static_cast<int>(std::clamp(std::floor(u), -1e6, 1e6)); };
  return {site(at[0]), site(at[1])};
}

}  // namespace

std::vector<Site> sides_of(const ArraySpec& array, const TemplateMesh& source, double tolerance_m) {
  std::vector<Site> sides = source.sides;
  for (std::size_t t = sides.size(); t < source.mesh.triangles.size(); ++t)
    sides.push_back(side_of_triangle(array, source.mesh.triangle(t), tolerance_m));
  return sides;
}

void place_parts(Draft& draft) {
  const Model& model = draft.model;
  Structure& structure = draft.structure;
  require_cell_limit(model);
  structure.stack = model.stack;
  structure.tolerance_m = Bounds::infinity;
  for (const ArraySpec& array : model.arrays) {
    for (const TemplateMesh& source : array.meshes) {
      structure.tolerance_m = std::min(structure.tolerance_m, weld_tolerance(source.mesh));
    }
  }
  structure.lattice = common_lattice(model, structure.tolerance_m);
  for (int index = 0; index < std::ssize(model.arrays); ++index) {
    const ArraySpec& array = model.arrays[index];
    draft.origins.push_back(origin_of(array, structure.lattice));
    for (int mesh = 0; mesh < std::ssize(array.meshes); ++mesh) add_template(draft, index, mesh);
  }
}

}  // namespace ninefold
