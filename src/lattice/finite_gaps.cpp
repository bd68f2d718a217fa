#include "lattice/finite_gaps.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "basis/junctions.hpp"
#include "mesh/box_tree.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

[[noreturn]] void refuse_overlap(const PortSpec& spec, const PortSpec& other) {
  throw InputError(
      spec.where,
      fmt::format(
          "this gap overlaps the one at {}, in the same cell or the next. Shorten or move one of "
          "them. A load stands in series with a port only if both have the same line and gap.",
          other.where));
}

}  // namespace

FiniteGaps::FiniteGaps(const Draft& draft) : draft_(draft) {
  for (int array = 0; array < std::ssize(draft.model.arrays); ++array) {
    const std::vector<CellKind>& kinds = draft.model.arrays[array].kinds;
    for (int kind = 0; kind < std::ssize(kinds); ++kind) {
      for (const PortSpec& spec : kinds[kind].ports) {
        if (spec.gap_m) add_plan(array, kind, spec);
      }
    }
  }
}

void FiniteGaps::add_plan(int array_index, int kind, const PortSpec& spec) {
  const Structure& structure = draft_.structure;
  const ArraySpec& array = draft_.model.arrays[array_index];
  std::vector<Site> sites;
  for (Site cell; cell.y < array.count.y; ++cell.y) {
    for (cell.x = 0; cell.x < array.count.x; ++cell.x) {
      if (array.kind_at(cell) == kind) sites.push_back(draft_.origins[array_index] + cell);
    }
  }
  if (sites.empty()) return;
  Bounds line;
  for (const Segment& segment : spec.segments) {
    for (const Vec3 end : segment) line.add(end);
  }
  Plan plan{&spec};
  for (int c = 0; c < std::ssize(structure.components); ++c) {
    const Component& component = structure.components[c];
    for (int neighbour = 0; neighbour < 9 && component.array == array_index; ++neighbour) {
      const Site step{neighbour % 3 - 1, neighbour / 3 - 1};
      const Vec3 shift =
          structure.lattice.offset(draft_.origins[array_index] + step) - array.position;
      if (distance(component.bounds.moved(shift), line) > *spec.gap_m + norm(line.size())) continue;
      if (std::ranges::any_of(sites,
                              [&](Site site) { return component.part_at(site + step) >= 0; }))
        plan.neighbours.push_back({c, step, shift});
    }
  }
  const std::vector<Triangle> metal = metal_of(plan);
  const std::optional<GapShape> shape = GapShape::fit(spec, metal);
  if (!shape && spec.has_default_gap) throw InputError(spec.where, std::string(no_default_gap));
  if (!shape) {
    throw InputError(
        spec.where,
        fmt::format(
            "no metal of {} lies along direction at the line from {} to {}. On flat metal, let the "
            "line and the direction lie in the sheet. On a rod or tube, give a diameter, and the "
            "axis as the direction.",
            array.meshes[array.mesh_of(kind)].name, draft_.model.describe(spec.segments.front()[0]),
            draft_.model.describe(spec.segments.back()[1])));
  }
  if (const double least_m = 10 * structure.tolerance_m; shape->length_m < least_m) {
    throw InputError(spec.where, fmt::format("a gap of {} is too short for the triangles of this "
                                             "mesh. Give at least {}, or a finer mesh.",
                                             draft_.model.describe_length(shape->length_m),
                                             draft_.model.describe_length(1.01 * least_m)));
  }
  plan.shape = *shape;
  plans_.emplace(&spec, std::move(plan));
}

std::vector<Triangle> FiniteGaps::metal_of(const Plan& plan) const {
  std::vector<Triangle> metal;
  for (const Neighbour& neighbour : plan.neighbours) {
    const Mesh& mesh = draft_.structure.components[neighbour.component].mesh;
    for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
      if (mesh.face(t).is_metal) metal.push_back(mesh.triangle(t).moved(neighbour.shift));
    }
  }
  return metal;
}

std::vector<std::map<int, double>> FiniteGaps::edge_volts(const Plan& plan) const {
  const GapShape& shape = plan.shape;
  const auto potential = [&](Vec3 point) {
    return std::clamp(dot(point - shape.centre, shape.along) / shape.length_m, -0.5, 0.5);
  };
  const auto middle_of = [](const Triangle& triangle, int corner) {
    const Vec3 middle = (triangle[(corner + 1) % 3] + triangle[(corner + 2) % 3]) / 2;
    return Bounds{middle, middle};
  };
  std::vector<Bounds> middles;
  for (const Triangle& triangle : metal_of(plan)) {
    if (shape.covered(polygon_of(triangle)).empty()) continue;
    for (int i = 0; i < 3; ++i) middles.push_back(middle_of(triangle, i));
  }
  const BoxTree edges(std::move(middles));
  std::vector<std::map<int, double>> volts;
  for (const Neighbour& neighbour : plan.neighbours) {
    const Mesh& mesh = draft_.structure.components[neighbour.component].mesh;
    std::map<int, double>& own = volts.emplace_back();
    for (int corner = 0; corner < 3 * std::ssize(mesh.triangles); ++corner) {
      const Triangle triangle = mesh.triangle(corner / 3).moved(neighbour.shift);
      const double rise =
          potential(triangle[(corner + 2) % 3]) - potential(triangle[(corner + 1) % 3]);
      if (std::abs(rise) < 1e-7) continue;
      // The middles of a graded mesh's edges may lie closer than its first tolerance.
      const double reach_m = std::min(
          draft_.structure.tolerance_m,
          0.1 * triangle.area() / norm(Vec3{triangle.side(0), triangle.side(1), triangle.side(2)}));
      edges.near(middle_of(triangle, corner % 3), reach_m,
                 [&](int /*edge*/) { own[corner] = rise; });
    }
  }
  return volts;
}

void FiniteGaps::add_functions(Draft& draft) {
  if (draft.structure.stack.bodies.empty()) return;
  std::vector<Plan*> plans;  // in an order that does not depend on addresses
  for (const ArraySpec& array : draft.model.arrays) {
    for (const CellKind& kind : array.kinds) {
      for (const PortSpec& spec : kind.ports) {
        if (plans_.contains(&spec)) plans.push_back(&plans_.at(&spec));
      }
    }
  }
  std::map<std::pair<int, std::map<int, double>>, int> currents;  // kinds of cell share them
  for (Plan* plan : plans) {
    const std::vector<std::map<int, double>> volts = edge_volts(*plan);
    for (std::size_t n = 0; n < volts.size(); ++n) {
      const Mesh& mesh = draft.structure.components[plan->neighbours[n].component].mesh;
      for (const auto& [corner, rise] : volts[n])
        plan->has_functions |= mesh.face(corner / 3).parts_media();
    }
    for (std::size_t n = 0; plan->has_functions && n < volts.size(); ++n) {
      if (volts[n].empty()) continue;
      const int c = plan->neighbours[n].component;
      Component& component = draft.structure.components[c];
      const auto [current, is_new] = currents.try_emplace({c, volts[n]});
      if (is_new)
        current->second =
            add_gap_functions(component.mesh, volts[n], component.basis, draft.edges[c]);
      plan->neighbours[n].terms = {{current->second, 1}};
    }
  }
}

void FiniteGaps::weigh(Plan& plan, Observer& observer) const {
  const GapShape& shape = plan.shape;
  std::vector<Polygon> all;
  for (Neighbour& neighbour : plan.neighbours) {
    const Component& component = draft_.structure.components[neighbour.component];
    std::vector<double> corners(3 * component.mesh.triangles.size());
    for (int t = 0; t < std::ssize(component.mesh.triangles); ++t) {
      if (!component.mesh.face(t).is_metal) continue;
      const Polygon triangle = polygon_of(component.mesh.triangle(t).moved(neighbour.shift)),
                    piece = shape.covered(triangle);
      if (piece.empty()) continue;
      neighbour.triangles.push_back(t);
      neighbour.pieces.push_back(piece);
      all.push_back(piece);
      plan.crosses_wall |= neighbour.step != Site{};
      for (int i = 0; i < 3; ++i) {
        corners[3 * t + i] = area_of(piece) / (2 * area_of(triangle)) *
                             dot(centroid_of(piece) - triangle[i], shape.along) / shape.length_m;
      }
    }
    if (plan.has_functions) continue;
    std::vector<double> weights(component.size());
    for (const auto& [function, corner, weight] : component.basis.metal_terms(component.mesh))
      weights[function] += weight * corners[corner];
    for (Index f = 0; f < component.size(); ++f) {
      if (std::abs(weights[f]) > 1e-9) neighbour.terms.push_back({f, weights[f]});
    }
  }
  plan.is_weighed = true;
  if (!shape.is_spanned_by(all)) {
    throw InputError(plan.spec->where,
                     fmt::format("a gap of {} about {} is longer than its metal. Shorten it, or "
                                 "move the port away from the metal's end.",
                                 draft_.model.describe_length(shape.length_m),
                                 draft_.model.describe(shape.centre)));
  }
  if (const auto point = shape.bypass(metal_of(plan)))
    observer.warning(shorted_gap_warning(*plan.spec, draft_.model.describe(*point)));
}

bool FiniteGaps::place(const PortSpec& spec, Gap& gap, Observer& observer) {
  const Structure& structure = draft_.structure;
  Plan& plan = plans_.at(&spec);
  if (!plan.is_weighed) weigh(plan, observer);
  const auto part_of = [&](const Neighbour& neighbour) {
    return structure.components[neighbour.component].part_at(draft_.origins[gap.array] + gap.cell +
                                                             neighbour.step);
  };
  if (plan.crosses_wall) {
    std::vector<Polygon> pieces;
    for (const Neighbour& neighbour : plan.neighbours) {
      if (part_of(neighbour) >= 0)
        pieces.insert(pieces.end(), neighbour.pieces.begin(), neighbour.pieces.end());
    }
    if (!plan.shape.is_spanned_by(pieces)) return false;
  }
  const Vec3 shift = draft_.model.arrays[gap.array].position + structure.lattice.offset(gap.cell);
  for (const Neighbour& neighbour : plan.neighbours) {
    const int part = part_of(neighbour);
    if (part < 0) continue;
    for (const auto& [function, weight] : neighbour.terms)
      gap.terms.push_back({structure.parts[part].first + function, weight});
    for (std::size_t i = 0; i < neighbour.pieces.size(); ++i)
      claim(part, neighbour.triangles[i], {&plan, shift, &neighbour.pieces[i]});
  }
  if (gap.terms.empty()) {
    throw InputError(spec.where,
                     "no current can cross this gap, as its triangles share no edge. Move it, or "
                     "mesh its metal more finely.");
  }
  gap.position = plan.shape.centre + shift;
  gap.length_m = plan.shape.length_m;
  return true;
}

void FiniteGaps::claim(int part, int triangle, const Cover& cover) {
  const GapShape& shape = cover.plan->shape;
  for (auto [at, end] = covers_.equal_range({part, triangle}); at != end; ++at) {
    const auto& [plan, shift, piece] = at->second;
    const bool is_same = shift == cover.shift &&
                         norm(plan->shape.centre - shape.centre) <= shape.slack_m() &&
                         std::abs(plan->shape.length_m - shape.length_m) +
                                 std::abs(plan->shape.width_m - shape.width_m) <=
                             shape.slack_m();
    if (is_same && !(plan->spec->numbered && cover.plan->spec->numbered)) continue;
    Polygon other = *piece;
    for (Vec3& point : other) point = point + shift - cover.shift;
    if (area_of(shape.covered(other)) > shape.slack_m() * std::min(shape.length_m, shape.width_m))
      refuse_overlap(*cover.plan->spec, *plan->spec);
  }
  covers_.emplace(std::pair(part, triangle), cover);
}

void FiniteGaps::require_clear(const PortSpec& delta_gap, int part, int triangle,
                               Vec3 edge_middle) const {
  for (auto [at, end] = covers_.equal_range({part, triangle}); at != end; ++at) {
    const GapShape& shape = at->second.plan->shape;
    const auto is_within = [&](const HalfSpace& space) {
      return space.beyond(edge_middle - at->second.shift) < -shape.slack_m();
    };
    if (std::ranges::all_of(shape.bounds(), is_within))
      refuse_overlap(delta_gap, *at->second.plan->spec);
  }
}

}  // namespace ninefold
