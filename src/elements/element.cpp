#include "elements/element.hpp"

#include <fmt/format.h>

#include "elements/shapes.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// The plan's lattice; for a lone element, the square in which its first dimension is the default.
Lattice cell_of(const Element& element, const MeshingPlan& plan) {
  const ElementType& type = *element.type;
  if (!plan.lattice) {
    if (type.connected) {
      throw InputError(plan.where,
                       fmt::format("a {} reaches the walls of its cell, and there is no "
                                   "cell. Give the array a pitch = [x, y].",
                                   type.name));
    }
    const Dimension& first = type.dimensions.front();
    if (!element.given.contains(first.name)) {
      throw InputError(plan.where, fmt::format("nothing says how large the {} is. Give it a {}, or "
                                               "give the array a pitch = [x, y].",
                                               type.name, first.name));
    }
    const double side = element.given.at(first.name) / first.factor;
    return {{side, 0, 0}, {0, side, 0}};
  }
  const auto& [a, b] = *plan.lattice;
  const bool rectangular = a.x > 0 && a.y == 0 && b.x == 0 && b.y > 0;
  if (type.connected && !rectangular) {
    throw InputError(plan.where, fmt::format("a {} needs a rectangular lattice along x and y. Give "
                                             "the array a pitch = [x, y], or a mesh of your own.",
                                             type.name));
  }
  return *plan.lattice;
}

void require_fit(const Element& element, const Shape& shape, const Lattice& cell,
                 const std::string& where) {
  Bounds box;
  double reach = 0;  // 1/2 at a wall
  for (const FlatFace& face : shape.faces) {
    for (const OutlinePoint& point : face.front()) {
      const auto [u, v] = cell.coordinates(point.position);
      reach = std::max({reach, std::abs(u), std::abs(v)});
      box.add(point.position);
    }
  }
  if (2 * reach <= 1 - Dimensions::finest + 1e-9) return;
  throw InputError(
      where, fmt::format(
                 "the {} measures {:.6g} along x and {:.6g} along y, and does not fit inside "
                 "its cell. Reduce its length or width, or widen the pitch.",
                 element.type->name, box.size().x / element.unit_m, box.size().y / element.unit_m));
}

FlatFace ground_plane(const Element& element, const Shape& shape, const Lattice& cell,
                      double pitch) {
  const double margin = element.margin.value_or(default_margin * pitch);
  const double least = Dimensions::finest * pitch, most = Dimensions::longest * pitch;
  if (margin != 0 && (margin < least || margin > most)) {
    throw InputError(
        element.where("margin"),
        fmt::format("{:.6g} is out of range. Give 0, or a width between {:.6g} and "
                    "{:.6g}.",
                    margin / element.unit_m, least / element.unit_m, most / element.unit_m));
  }
  const Vec3 a = (1 + 2 * margin / cell.wall_spacing(0)) * cell.a;
  const Vec3 b = (1 + 2 * margin / cell.wall_spacing(1)) * cell.b;
  FlatFace ground{parallelogram(-0.5 * (a + b), a, b)};
  if (!element.bare)
    ground.insert(ground.end(), shape.ground_holes.begin(), shape.ground_holes.end());
  return ground;
}

/// The triangles in the plane z = 0.
Mesh floor_of(const Mesh& mesh, double tolerance) {
  Mesh floor;
  std::vector<int> kept(mesh.vertices.size(), -1);
  for (std::size_t vertex = 0; vertex < kept.size(); ++vertex) {
    if (std::abs(mesh.vertices[vertex].z) > tolerance) continue;
    kept[vertex] = static_cast<int>(floor.vertices.size());
    floor.vertices.push_back(mesh.vertices[vertex]);
  }
  for (const auto& [a, b, c] : mesh.triangles) {
    if (std::min({kept[a], kept[b], kept[c]}) < 0) continue;
    floor.triangles.push_back({kept[a], kept[b], kept[c]});
  }
  for (const auto& [ends, bulge] : mesh.bulges) {
    const auto [a, b] = ends;
    if (std::min(kept[a], kept[b]) >= 0) floor.bulges[{kept[a], kept[b]}] = bulge;
  }
  return floor;
}

}  // namespace

MeshedElement mesh_element(const Element& element, MeshingPlan plan, Observer& observer) {
  const Lattice cell = cell_of(element, plan);
  const double pitch = std::min(cell.wall_spacing(0), cell.wall_spacing(1));
  const bool turned = element.polarization == Polarization::y;
  const Vec3 span = turned ? Vec3{cell.b.y, cell.a.x} : Vec3{cell.a.x, cell.b.y};
  Shape shape = element.type->shape(Dimensions(element, pitch, span));
  if (turned) shape = shape.transposed();
  if (!element.type->connected && (plan.lattice || element.ground)) {
    require_fit(element, shape, cell, plan.where);
  }
  if (element.ground) shape.faces.push_back(ground_plane(element, shape, cell, pitch));

  // Meshing at the origin makes the mesh the same wherever the cell lies.
  const Vec3 half_cell = plan.lattice ? (cell.a + cell.b) / 2 : Vec3{};
  const Vec3 centre = plan.cell_origin + half_cell;
  plan.cell_origin = -half_cell;
  for (const Feed& feed : shape.feeds) plan.feeds.push_back(feed.segment);
  MeshedElement result{mesh_faces(shape.faces, plan, observer)};

  // A bare cell is meshed with its element, so that its walls are those of the others.
  if (element.bare) {
    result.mesh = floor_of(result.mesh, 1e-3 * Dimensions::finest * pitch);
    shape.feeds.clear();
  }
  for (Vec3& vertex : result.mesh.vertices) vertex = vertex + centre;
  for (const auto& [segment, direction, gap] : shape.feeds) {
    const bool dual = element.polarization == Polarization::dual;
    result.ports.push_back({.where = plan.where,
                            .name = !dual                  ? ""
                                    : result.ports.empty() ? "x"
                                                           : "y",
                            .segments = {{segment[0] + centre, segment[1] + centre}},
                            .direction = direction,
                            .gap_m = plan.will_be_refined ? std::optional(gap) : std::nullopt,
                            .has_default_gap = plan.will_be_refined});
  }
  return result;
}

}  // namespace ninefold
