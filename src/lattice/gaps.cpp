#include <fmt/format.h>

#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>

#include "lattice/builder.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// An edge of a component that lies on a port, `step` sites away from the port's cell.
struct Hit {
  int component;
  Site step;
  const ComponentEdge* edge;
  Segment ends;  ///< in the template

  [[nodiscard]] Vec3 middle() const { return (ends[0] + ends[1]) / 2; }
  [[nodiscard]] double length() const { return norm(ends[1] - ends[0]); }
};

/// One of the triangles on an edge of the welded mesh.
struct Wing {
  int part;
  const ComponentEdge* edge;
  int slot;  ///< of the edge's corners

  [[nodiscard]] std::pair<int, int> identity() const { return {part, edge->corners[slot]}; }
};

/// A port of a kind of cell, and what became of it.
struct PortPlan {
  const PortSpec* spec;
  std::vector<Hit> hits;
  std::vector<Hit> partial_hits;  ///< edges that reach past an end of the port
  std::optional<Segment> bypass;  ///< one of these that carries current
  bool on_wall = false;
  bool direction_failed = false;
  Index placed = 0, skipped = 0;
};

class GapPlacer {
 public:
  explicit GapPlacer(Draft& draft) : draft_(draft), structure_(draft.structure) {
    for (const auto& joint : structure_.joints) {
      for (const Index half : joint) joint_of_[half] = &joint;
    }
    for (std::size_t c = 0; c < draft.edges.size(); ++c) {
      auto& edges = edge_of_half_.emplace_back();
      for (const ComponentEdge& edge : draft.edges[c]) {
        if (edge.half != Function::none) edges.push_back(&edge);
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
        for (int port = 0; PortPlan & found : plans[kind]) place(index, cell, port++, found);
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
      if (cells.first == 0) continue;
      observer.note(fmt::format(
          "{}: {} of {} cells have no metal across this port, so they have no such port.", where,
          cells.first, cells.second));
    }
  }

 private:
  [[nodiscard]] PortPlan plan(int array_index, int mesh, const PortSpec& spec) const {
    const ArraySpec& array = draft_.model.arrays[array_index];
    PortPlan port{&spec};
    Bounds reach;
    for (const auto& segment : spec.segments) {
      for (const Vec3 end : segment) reach.add(end);
    }
    for (int c = 0; c < std::ssize(structure_.components); ++c) {
      const Component& component = structure_.components[c];
      if (component.array != array_index) continue;
      for (int neighbour = 0; neighbour < 9; ++neighbour) {
        const Site step{neighbour % 3 - 1, neighbour / 3 - 1};
        if (step == Site{} && draft_.source_mesh[c] != mesh) continue;
        const Vec3 shift =
            structure_.lattice.offset(draft_.origins[array_index] + step) - array.position;
        if (distance(component.bounds.moved(shift), reach) > norm(reach.size())) continue;
        for (const ComponentEdge& edge : draft_.edges[c]) {
          const Vec3 a = component.mesh.vertices[edge.ends[0]] + shift;
          const Vec3 b = component.mesh.vertices[edge.ends[1]] + shift;
          if (lies_on(spec, a, b)) {
            port.hits.push_back({c, step, &edge, {a, b}});
          } else if (lies_partly_on(spec, a, b)) {
            port.partial_hits.push_back({c, step, &edge, {a, b}});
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
      const Vec3 a = source.mesh.vertices[edge.ends[0]], b = source.mesh.vertices[edge.ends[1]];
      const double away = segment_distance(a, from, to) + segment_distance(b, from, to);
      if (away < least) std::tie(least, nearest_a, nearest_b) = std::tuple(away, a, b);
    }
    const Model& model = draft_.model;
    throw InputError(
        spec.where,
        fmt::format("no edge of {} lies between {} and {}. The nearest edge runs from {} to {}; "
                    "move the port onto edges of the cell, or mesh a line there.",
                    source.name, model.describe(from), model.describe(to),
                    model.describe(nearest_a), model.describe(nearest_b)));
  }

  /// All triangles on a part's edge, in a fixed order.
  [[nodiscard]] std::vector<Wing> wings_of(int part, const ComponentEdge& edge) const {
    std::vector<Wing> wings;
    const auto add = [&](int owner, const ComponentEdge* own) {
      for (int slot = 0; slot < std::ssize(own->corners); ++slot) {
        wings.push_back({owner, own, slot});
      }
    };
    if (edge.half == Function::none) {
      add(part, &edge);
      return wings;
    }
    for (const Index half : *joint_of_.at(structure_.parts[part].first + edge.half)) {
      const int owner = structure_.part_of(half);
      const Part& found = structure_.parts[owner];
      add(owner, edge_of_half_[found.component]
                              [half - found.first - structure_.component_of(found).whole_count]);
    }
    return wings;
  }

  /// Those on an edge of a cell's port; none where the array has no such part.
  [[nodiscard]] std::vector<Wing> wings_at(int array, Site cell, const Hit& hit) const {
    const Site site = draft_.origins[array] + cell + hit.step;
    const int part = structure_.components[hit.component].part_at(site);
    return part < 0 ? std::vector<Wing>() : wings_of(part, *hit.edge);
  }

  /// The cosine between `direction` and the way from the edge into the triangle.
  [[nodiscard]] double squareness(const Wing& wing, Vec3 direction) const {
    const int corner = wing.edge->corners[wing.slot];
    const Triangle triangle =
        structure_.component_of(structure_.parts[wing.part]).mesh.triangle(corner / 3);
    const Vec3 start = triangle[(corner + 1) % 3];
    const Vec3 along = unit(triangle[(corner + 2) % 3] - start);
    const Vec3 to_apex = triangle[corner % 3] - start;
    return dot(unit(to_apex - dot(to_apex, along) * along), unit(direction));
  }

  /// Adds the current that flows from the edge into the wing.
  void add_terms(const Wing& wing, Gap& gap) const {
    const Index first = structure_.parts[wing.part].first;
    const ComponentEdge& edge = *wing.edge;
    if (wing.slot > 0) {
      gap.terms.push_back({first + edge.first_function + wing.slot - 1, 1});
      return;
    }
    for (Index i = 0; i + 1 < std::ssize(edge.corners); ++i) {
      gap.terms.push_back({first + edge.first_function + i, -1});
    }
    if (edge.half != Function::none) gap.terms.push_back({first + edge.half, -1});
  }

  void place(int array, Site cell, int index, PortPlan& port) {
    const PortSpec& spec = *port.spec;
    Gap gap{.load = spec.load, .name = spec.name, .array = array, .cell = cell, .index = index};
    std::set<std::pair<int, int>> seen;
    double width = 0;
    for (const Hit& hit : port.hits) {
      std::vector<Wing> wings = wings_at(array, cell, hit);
      if (wings.size() < 2) continue;
      const auto edge_identity = wings.front().identity();
      if (!seen.insert(edge_identity).second) continue;
      const auto measure = [&](const Wing& wing) { return squareness(wing, spec.direction); };
      std::ranges::sort(wings, std::greater(), measure);
      if (!(measure(wings[0]) - measure(wings[1]) > 1e-3)) {
        port.direction_failed = true;
        continue;
      }
      claim(wings.size() == 2 ? edge_identity : wings[0].identity(), spec);
      add_terms(wings[0], gap);
      gap.position = gap.position + hit.length() * hit.middle();
      width += hit.length();
      ++gap.edges;
    }
    if (gap.edges == 0) {
      ++port.skipped;
      return;
    }
    ++port.placed;
    for (const Hit& hit : port.partial_hits) {
      if (!port.bypass && wings_at(array, cell, hit).size() > 1) port.bypass = hit.ends;
    }
    gap.position = gap.position / width + draft_.model.arrays[array].position +
                   structure_.lattice.offset(cell);
    (spec.numbered ? structure_.ports : structure_.loads).push_back(std::move(gap));
  }

  void claim(std::pair<int, int> place, const PortSpec& spec) {
    const auto [owner, is_new] = owners_.emplace(place, &spec);
    if (is_new) return;
    throw InputError(spec.where,
                     fmt::format("this port shares an edge with the one at {}, in the same cell or "
                                 "the next. Remove one of them, or shorten it.",
                                 owner->second->where));
  }

  void report(const PortPlan& port, Observer& observer) const {
    const std::string& where = port.spec->where;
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
    if (port.bypass) {
      observer.warning(
          fmt::format("{}: the port covers only part of the edge from {} to {}, so that edge is no "
                      "part of the gap and current passes there. End the port at a vertex.",
                      where, draft_.model.describe(port.bypass->front()),
                      draft_.model.describe(port.bypass->back())));
    }
  }

  Draft& draft_;
  Structure& structure_;
  std::unordered_map<Index, const std::vector<Index>*> joint_of_;
  std::vector<std::vector<const ComponentEdge*>> edge_of_half_;
  std::map<std::pair<int, int>, const PortSpec*> owners_;
};

}  // namespace

void place_gaps(Draft& draft, Observer& observer) {
  GapPlacer placer(draft);
  for (int array = 0; array < std::ssize(draft.model.arrays); ++array) {
    placer.place_array(array, observer);
  }
}

}  // namespace ninefold
