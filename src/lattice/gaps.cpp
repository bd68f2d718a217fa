#include <fmt/format.h>

#include <map>
#include <optional>
#include <set>
#include <string>

#include "lattice/finite_gaps.hpp"
#include "lattice/polarity.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// An edge of a component that lies on a port, `step` sites away from the port's cell.
struct Hit {
  int component;
  Site step;
  int corner;    ///< one that faces the edge
  Segment ends;  ///< in the template

  [[nodiscard]] Vec3 middle() const { return (ends[0] + ends[1]) / 2; }
  [[nodiscard]] double length() const { return norm(ends[1] - ends[0]); }
};

bool has_metal(const Mesh& mesh, const Edge& edge) {
  return std::ranges::any_of(edge.corners,
                             [&](int corner) { return mesh.face(corner / 3).is_metal; });
}

/// A port of a kind of cell, and what became of it.
struct PortPlan {
  const PortSpec* spec;
  std::vector<Hit> hits;
  std::vector<Hit> partial_hits;  ///< edges that reach past an end of the port
  std::optional<Segment> bypass;  ///< one of these that carries current
  bool on_wall = false;
  bool direction_failed = false, reverse_fits = false;
  bool is_inwards = false;  ///< a closed line, of which `direction` singles out no side
  Index placed = 0, skipped = 0;
};

class GapPlacer {
 public:
  GapPlacer(Draft& draft, FiniteGaps& finite_gaps)
      : draft_(draft), structure_(draft.structure), finite_gaps_(finite_gaps), wings_(draft) {}

  /// Throws InputError if a delta gap lies within a finite one. All must have been placed.
  void require_no_overlap() const {
    for (const auto& [wing, owner] : owners_) {
      const Triangle triangle = wings_.triangle(wing);
      finite_gaps_.require_clear(*owner.spec, wing.part, wing.corner / 3,
                                 (triangle[1] + triangle[2]) / 2);
    }
  }

  /// Warns once for each port that ends where metal goes on. Other gaps stop current there too, so
  /// all must have been placed.
  void warn_of_shorts(Observer& observer) const {
    const auto is_cut = [&](Wing wing) { return owners_.contains(wing); };
    std::set<std::string_view> warned = bypassed_;
    for (const auto& [wing, owner] : owners_) {
      if (!owner.is_first || warned.contains(owner.spec->where)) continue;
      const std::vector<Wing> others = wings_.beside(wing);
      for (const int end : {1, 2}) {
        const Vec3 point = wings_.triangle(wing)[end];
        const auto is_across = [&](Wing other) {
          const bool share_ground = wings_.is_grounded(wing) && wings_.is_grounded(other);
          return other != wing &&
                 (std::ranges::count(others, other) > 0 || (share_ground && !is_cut(other)));
        };
        if (std::ranges::none_of(wings_.fan(wing, point, is_cut), is_across)) continue;
        warned.insert(owner.spec->where);
        observer.warning(
            shorted_gap_warning(*owner.spec, draft_.model.describe(point - owner.shift)));
        break;
      }
    }
  }

  void place_array(int index, Observer& observer) {
    const ArraySpec& array = draft_.model.arrays[index];
    if (std::ranges::all_of(array.kinds, [](const CellKind& k) { return k.ports.empty(); })) return;
    std::map<int, std::vector<PortPlan>> plans;
    for (Site cell; cell.y < array.count.y; ++cell.y) {
      for (cell.x = 0; cell.x < array.count.x; ++cell.x) {
        const int kind = array.kind_at(cell);
        if (kind == ArraySpec::no_cell) continue;
        if (!plans.contains(kind)) {
          auto& ports = plans[kind];
          for (const PortSpec& spec : array.kinds[kind].ports) {
            ports.push_back(plan(index, array.mesh_of(kind), spec));
          }
        }
        for (int port = 0; PortPlan & found : plans[kind])
          place(index, cell, port++, found, observer);
      }
    }
    // Kinds of cell may share a port's table, which then gets one note.
    std::map<std::string, std::pair<Index, Index>> skipped_of_all;
    for (const auto& [kind, ports] : plans) {
      for (const PortPlan& port : ports) {
        report(port, observer);
        auto& [skipped, all] = skipped_of_all[port.spec->where];
        skipped += port.skipped;
        all += port.skipped + port.placed;
      }
    }
    for (const auto& [where, cells] : skipped_of_all) {
      if (cells.first == 0 || array.is_infinite) continue;
      observer.note(fmt::format(
          "{}: {} of {} cells have no metal across this port, so they have no such port.", where,
          cells.first, cells.second));
    }
  }

 private:
  [[nodiscard]] PortPlan plan(int array_index, int mesh, const PortSpec& spec) const {
    const ArraySpec& array = draft_.model.arrays[array_index];
    PortPlan port{&spec};
    // A finite gap is missing only where it crosses a wall.
    port.on_wall = spec.gap_m.has_value();
    if (spec.gap_m) return port;
    Bounds reach;
    for (const auto& segment : spec.segments) {
      for (const Vec3 end : segment) reach.add(end);
    }
    for (int c = 0; c < std::ssize(structure_.components); ++c) {
      const Component& component = structure_.components[c];
      if (component.array != array_index) continue;
      for (int neighbour = 0; neighbour < 9; ++neighbour) {
        const Site step{neighbour % 3 - 1, neighbour / 3 - 1};
        if (step == Site{} && component.source != mesh) continue;
        const Vec3 shift =
            structure_.lattice.offset(draft_.origins[array_index] + step) - array.position;
        if (distance(component.bounds.moved(shift), reach) > norm(reach.size())) continue;
        for (const BasisEdge& edge : draft_.edges[c]) {
          if (!has_metal(component.mesh, edge)) continue;
          const Vec3 a = component.mesh.vertices[edge.ends[0]] + shift;
          const Vec3 b = component.mesh.vertices[edge.ends[1]] + shift;
          if (lies_on(spec, a, b)) {
            port.hits.push_back({c, step, edge.corners[0], {a, b}});
          } else if (lies_partly_on(spec, a, b)) {
            port.partial_hits.push_back({c, step, edge.corners[0], {a, b}});
          }
        }
      }
    }
    if (port.hits.empty()) refuse_no_edge(array.meshes[mesh], spec);
    port.on_wall = std::ranges::any_of(port.hits, [&](const Hit& hit) {
      if (!array.lattice) return false;
      const auto [u, v] = array.lattice->coordinates(hit.middle() - array.cell_origin);
      return std::min(std::abs(u - std::round(u)) * norm(array.lattice->a),
                      std::abs(v - std::round(v)) * norm(array.lattice->b)) <=
             2 * structure_.tolerance_m;
    });
    return port;
  }

  /// Typed coordinates may be off by a hundredth of the edge.
  [[nodiscard]] double slack_of(Vec3 a, Vec3 b) const {
    return std::max(structure_.tolerance_m, 0.01 * norm(b - a));
  }

  [[nodiscard]] bool lies_on(const PortSpec& spec, Vec3 a, Vec3 b) const {
    const double slack = slack_of(a, b);
    return std::ranges::any_of(spec.segments, [&](const auto& segment) {
      return segment_distance(a, segment[0], segment[1]) <= slack &&
             segment_distance(b, segment[0], segment[1]) <= slack;
    });
  }

  [[nodiscard]] bool lies_partly_on(const PortSpec& spec, Vec3 a, Vec3 b) const {
    const double slack = slack_of(a, b);
    return std::ranges::any_of(spec.segments, [&](const Segment& segment) {
      const Vec3 span = segment[1] - segment[0], p = a - segment[0], q = b - segment[0];
      if (norm(span) <= slack) return false;
      const Vec3 along = unit(span);
      if (std::max(norm(cross(p, along)), norm(cross(q, along))) > slack) return false;
      const auto reach = [&](Vec3 end) { return std::clamp(dot(end, along), 0.0, norm(span)); };
      return std::abs(reach(p) - reach(q)) > slack;
    });
  }

  [[noreturn]] void refuse_no_edge(const TemplateMesh& source, const PortSpec& spec) const {
    const auto& [from, to] = spec.segments.front();
    Vec3 nearest_a, nearest_b;
    double least = Bounds::infinity;
    for (const Edge& edge : find_edges(source.mesh)) {
      if (!has_metal(source.mesh, edge)) continue;
      const Vec3 a = source.mesh.vertices[edge.ends[0]], b = source.mesh.vertices[edge.ends[1]];
      const double away = segment_distance(a, from, to) + segment_distance(b, from, to);
      if (away < least) std::tie(least, nearest_a, nearest_b) = std::tuple(away, a, b);
    }
    const Model& model = draft_.model;
    if (least == Bounds::infinity) {
      throw InputError(spec.where, fmt::format("{} has no metal for this port to lie in. Name its "
                                               "metal surfaces with the key metal.",
                                               source.name));
    }
    throw InputError(
        spec.where,
        fmt::format("no edge of {}{} lies between {} and {}. The nearest edge runs from {} to {}; "
                    "{}.",
                    model.stack.bodies.empty() ? "" : "the metal of ", source.name,
                    model.describe(from), model.describe(to), model.describe(nearest_a),
                    model.describe(nearest_b),
                    source.origin == TemplateMesh::mesh_file
                        ? "move the port onto edges of the cell, or mesh a line there"
                        : "move the port onto metal within the cell"));
  }

  /// The triangles on an edge of a cell's port; none where the array has no such part.
  [[nodiscard]] std::vector<Wing> wings_at(int array, Site cell, const Hit& hit) const {
    const Site site = draft_.origins[array] + cell + hit.step;
    const int part = structure_.components[hit.component].part_at(site);
    return part < 0 ? std::vector<Wing>() : wings_.beside({part, hit.corner});
  }

  [[nodiscard]] bool carries_current(const std::vector<Wing>& wings) const {
    return wings.size() > 1 || (!wings.empty() && wings_.is_grounded(wings[0]));
  }

  void place(int array, Site cell, int index, PortPlan& port, Observer& observer) {
    const PortSpec& spec = *port.spec;
    Gap gap{.load = spec.load, .name = spec.name, .array = array, .cell = cell, .index = index};
    const bool is_placed =
        spec.gap_m ? finite_gaps_.place(spec, gap, observer) : place_on_edges(port, gap);
    ++(is_placed ? port.placed : port.skipped);
    if (is_placed) (spec.numbered ? structure_.ports : structure_.loads).push_back(std::move(gap));
  }

  /// Gives a delta gap its terms and its position; false if it has no edge with metal on both
  /// sides.
  bool place_on_edges(PortPlan& port, Gap& gap) {
    const PortSpec& spec = *port.spec;
    const int array = gap.array;
    const Site cell = gap.cell;
    std::vector<GapEdge> edges;
    std::vector<const Hit*> hits;
    std::set<Wing> seen;
    for (const Hit& hit : port.hits) {
      std::vector<Wing> wings = wings_at(array, cell, hit);
      if (!carries_current(wings) || !seen.insert(wings.front()).second) continue;
      edges.push_back({std::move(wings)});
      hits.push_back(&hit);
    }
    // On a wall, a cell with no metal in the port's direction has no port.
    port.is_inwards |=
        orient(wings_, edges, unit(spec.direction),
               !port.on_wall || (!edges.empty() && wings_.is_grounded(edges[0].wings[0])));

    const Vec3 shift = draft_.model.arrays[array].position + structure_.lattice.offset(cell);
    double width = 0;
    for (std::size_t i = 0; i < edges.size(); ++i) {
      if (edges[i].sign == 0) {
        std::vector reversed{edges[i]};
        orient(wings_, reversed, -unit(spec.direction), false);
        port.direction_failed = true;
        port.reverse_fits |= reversed[0].sign != 0;
        continue;
      }
      wings_.add_current(edges[i].wings[0], edges[i].sign, gap);
      if (port.placed == 0 && wings_.face(edges[i].wings[0]).parts_media())
        draft_.gaps_between_media.push_back(spec.where);
      gap.position = gap.position + hits[i]->length() * hits[i]->middle();
      width += hits[i]->length();
      ++gap.edges;
    }
    claim(edges, {&spec, shift, gap.edges});
    if (gap.edges == 0) return false;
    for (const Hit& hit : port.partial_hits) {
      if (!port.bypass && carries_current(wings_at(array, cell, hit))) port.bypass = hit.ends;
    }
    gap.position = gap.position / width + shift;
    return true;
  }

  /// The gap that lies in a wing.
  struct Owner {
    const PortSpec* spec;
    Vec3 shift;  ///< from the template to the gap's cell
    int edges;
    bool is_first = true;  ///< the wing is the first of its edge
  };

  /// Gaps of one cell on the very same edges stand in series, if at most one is a numbered port.
  void claim(const std::vector<GapEdge>& edges, Owner owner) {
    const Owner* other = nullptr;
    int shared = 0;
    for (const auto& [wings, sign] : edges) {
      for (int i = 0; sign != 0 && i < (wings.size() == 2 ? 2 : 1); ++i) {
        owner.is_first = i == 0;
        const auto [found, is_new] = owners_.emplace(wings[i], owner);
        if (is_new || i > 0) continue;
        Owner& earlier = found->second;
        if (earlier.spec->numbered && owner.spec->numbered) refuse_shared(owner, earlier);
        if (other != nullptr && other->spec != earlier.spec) refuse_shared(owner, earlier);
        other = &earlier;
        ++shared;
      }
    }
    if (other == nullptr) return;
    if (shared != owner.edges || shared != other->edges || owner.shift != other->shift)
      refuse_shared(owner, *other);
    for (const auto& [wings, sign] : edges) {
      for (const Wing wing : wings) {
        if (owner.spec->numbered && owners_.contains(wing)) owners_.at(wing).spec = owner.spec;
      }
    }
  }

  [[noreturn]] static void refuse_shared(const Owner& owner, const Owner& earlier) {
    throw InputError(owner.spec->where,
                     fmt::format("this port shares an edge with the one at {}, in the same cell or "
                                 "the next. Remove one of them, or shorten it. A load stands in "
                                 "series with a port only if both have the same line.",
                                 earlier.spec->where));
  }

  void report(const PortPlan& port, Observer& observer) {
    const std::string& where = port.spec->where;
    if (port.direction_failed && port.placed == 0 && port.reverse_fits) {
      throw InputError(where,
                       "no metal lies in this direction from the gap, which is on a wall. The "
                       "reverse direction would fit.");
    }
    if (port.direction_failed && (port.placed == 0 || !port.on_wall)) {
      throw InputError(where,
                       "direction does not single out one side of the gap. Let it point across "
                       "the edge, into the triangle that positive current enters.");
    }
    if (port.placed == 0 && !port.on_wall) {
      throw InputError(where,
                       "the port lies on a rim of the metal, where no current crosses. Move it to "
                       "edges with metal on both sides.");
    }
    if (port.is_inwards) {
      observer.note(where +
                    ": direction singles out no side of this closed line, so positive current "
                    "flows inwards all round it.");
    }
    if (port.bypass) {
      bypassed_.insert(where);
      observer.warning(fmt::format(
          "{}: the port covers only part of the edge from {} to {}, so that edge is no "
          "part of the gap and current passes there. End the port at a vertex on the metal's rim.",
          where, draft_.model.describe(port.bypass->front()),
          draft_.model.describe(port.bypass->back())));
    }
  }

  Draft& draft_;
  Structure& structure_;
  FiniteGaps& finite_gaps_;
  Wings wings_;
  std::map<Wing, Owner> owners_;  ///< of both wings of a plain edge, and of one on a junction
  std::set<std::string_view> bypassed_;  ///< ports that have been warned of already
};

}  // namespace

std::string shorted_gap_warning(const PortSpec& spec, const std::string& point) {
  return fmt::format(
      "{}: the gap ends inside metal at {}, so current passes round it and shorts it. Let the port "
      "cross the whole conductor, from rim to rim; at a probe's foot or top, let direction run "
      "along the probe.",
      spec.where, point);
}

void place_gaps(Draft& draft, FiniteGaps& finite_gaps, Observer& observer) {
  GapPlacer placer(draft, finite_gaps);
  for (int array = 0; array < std::ssize(draft.model.arrays); ++array) {
    placer.place_array(array, observer);
  }
  placer.require_no_overlap();
  placer.warn_of_shorts(observer);
}

}  // namespace ninefold
