#include "elements/element.hpp"

#include <fmt/format.h>

#include "elements/mirror_planes.hpp"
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
  std::vector<Outline> outlines;
  outlines.reserve(shape.faces.size() + shape.solids.size());
  for (const FlatFace& face : shape.faces) outlines.push_back(face.front());
  for (const Solid& solid : shape.solids) outlines.push_back(solid.base);
  for (const Outline& outline : outlines) {
    for (const OutlinePoint& point : outline) {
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

/// It covers the ground plane.
Solid board(const Element& element, const Outline& ground, double height, bool has_walls) {
  if (has_walls && element.margin == 0) {
    throw InputError(element.where("margin"),
                     "a board that runs through the walls must end beyond them. Give a margin "
                     "above 0.");
  }
  return {.base = ground, .along = height * along_z};
}

/// The metal in the plane z = 0, and the skins of the bodies but for those `dropped`.
Surfaces bared(Surfaces surfaces, BodySet dropped, double tolerance) {
  const auto is_low = [&](Vec3 corner) { return std::abs(corner.z) <= tolerance; };
  std::vector<int> kept;
  for (int t = 0; t < std::ssize(surfaces.roles); ++t) {
    Role& role = surfaces.roles[t];
    role = {role.bodies & ~dropped,
            role.is_metal && std::ranges::all_of(surfaces.mesh.triangle(t).corners, is_low)};
    if (!role.is_nothing()) kept.push_back(t);
  }
  return surfaces.part(kept);
}

}  // namespace

MeshedElement mesh_element(const Element& element, MeshingPlan plan, Observer& observer) {
  const Lattice cell = cell_of(element, plan);
  const double pitch = std::min(cell.wall_spacing(0), cell.wall_spacing(1));
  const bool turned = element.polarization == Polarization::y;
  const Vec3 span = turned ? Vec3{cell.b.y, cell.a.x} : Vec3{cell.a.x, cell.b.y};
  const Dimensions size(element, pitch, span);
  Shape shape = element.type->shape(size);
  if (turned) shape = shape.transposed();
  if (!element.type->connected && (plan.lattice || element.ground)) {
    require_fit(element, shape, cell, plan.where);
  }
  if (element.ground) shape.faces.push_back(ground_plane(element, shape, cell, pitch));
  const bool has_board = element.filling && element.type->dielectric.is_board();
  if (has_board) {
    shape.solids.push_back(
        board(element, shape.faces.back().front(), size["height"], plan.lattice.has_value()));
  }

  // Meshing at the origin makes the mesh the same wherever the cell lies.
  const Vec3 half_cell = plan.lattice ? (cell.a + cell.b) / 2 : Vec3{};
  const Vec3 centre = plan.cell_origin + half_cell;
  plan.cell_origin = -half_cell;
  for (Solid& solid : plan.solids) solid = solid.mapped([&](Vec3 p) { return p - centre; });
  std::ranges::copy(Shape{element.drawing}.mapped([&](Vec3 p) { return p - centre; }).faces,
                    std::back_inserter(shape.faces));
  for (const Solid& solid : shape.solids)
    plan.solids.emplace_back(solid).filling = *element.filling;
  for (const Feed& feed : shape.feeds) plan.feeds.push_back(feed.segment);
  if (element.is_symmetric) {
    plan.mirrors = mirror_planes(shape.faces, plan, 1e-9 * pitch);
    if (plan.mirrors == std::array{false, false}) {
      throw InputError(element.where("symmetric"),
                       fmt::format("this {}, with its cell and all in it, is its own mirror image "
                                   "in neither x nor y. Remove this key.",
                                   element.type->name));
    }
  }
  MeshedElement result{mesh_faces(shape.faces, plan, observer)};

  // A bare cell is meshed with its element, so that its walls are those of the others.
  if (element.bare) {
    const bool stays = !element.filling || has_board || element.type->connected;
    result = {bared(result, stays ? 0 : only_body(element.filling->body),
                    1e-3 * Dimensions::finest * pitch)};
    shape.feeds.clear();
  }
  for (Vec3& vertex : result.mesh.vertices) vertex = vertex + centre;
  for (const auto& [segment, direction, gap, needs_gap] : shape.feeds) {
    const bool has_gap = needs_gap || plan.will_be_refined;
    const bool dual = element.polarization == Polarization::dual;
    result.ports.push_back({.where = plan.where,
                            .name = !dual                  ? ""
                                    : result.ports.empty() ? "x"
                                                           : "y",
                            .segments = {{segment[0] + centre, segment[1] + centre}},
                            .direction = direction,
                            .gap_m = has_gap ? std::optional(gap) : std::nullopt,
                            .has_default_gap = has_gap});
  }
  return result;
}

}  // namespace ninefold
