#include "lattice/polarity.hpp"

#include <algorithm>
#include <map>

namespace ninefold {
namespace {

/// Cosines that differ by less than this tell no side from the other.
constexpr double least_preference = 1e-3;

void orient_alone(const Wings& mesh, GapEdge& edge, Vec3 direction, bool may_reverse) {
  for (const int sign : {1, -1}) {
    const auto measure = [&](Wing wing) { return sign * mesh.squareness(wing, direction); };
    std::ranges::sort(edge.wings, std::greater(), measure);
    double next = edge.wings.size() > 1 ? measure(edge.wings[1]) : 0;
    if (mesh.is_grounded(edge.wings[0])) next = std::max(next, 0.0);
    if (measure(edge.wings[0]) - next > least_preference) edge.sign = sign;
    if (edge.sign != 0 || !may_reverse) return;
  }
}

/// Plain edges that follow one another, each with the same side of the line as its first wing.
struct Line {
  std::vector<GapEdge*> edges;
  bool is_closed = true;
};

/// Takes the line of `seed` out of `left`, which has each plain edge under both its wings.
Line trace(const Wings& mesh, GapEdge& seed, std::map<Wing, GapEdge*>& left) {
  const std::map<Wing, GapEdge*> all = left;
  const auto is_cut = [&](Wing wing) { return all.contains(wing); };
  Line line;
  const auto take = [&](GapEdge* edge, Wing first) {
    if (edge->wings[0] != first) std::swap(edge->wings[0], edge->wings[1]);
    for (const Wing wing : edge->wings) left.erase(wing);
    line.edges.push_back(edge);
  };
  take(&seed, seed.wings[0]);
  for (std::size_t i = 0; i < line.edges.size(); ++i) {
    const GapEdge& edge = *line.edges[i];
    for (const int end : {1, 2}) {
      const auto fan = mesh.fan(edge.wings[0], mesh.triangle(edge.wings[0])[end], is_cut);
      // Where the fan passes round the gap, it has no sides.
      const bool has_sides = std::ranges::count(fan, edge.wings[1]) == 0;
      line.is_closed &= has_sides && std::ranges::count_if(fan, is_cut) > 1;
      for (const Wing wing : fan) {
        if (has_sides && left.contains(wing)) take(left.at(wing), wing);
      }
    }
  }
  return line;
}

/// The mean over the line of how much more squarely `direction_at` its middle points into an edge's
/// first wing than into its second.
double preference(const Wings& mesh, const Line& line, const auto& direction_at) {
  double sum = 0, length = 0;
  for (const GapEdge* edge : line.edges) {
    const Triangle first = mesh.triangle(edge->wings[0]);
    const Vec3 direction = direction_at((first[1] + first[2]) / 2);
    sum += first.side(0) * (mesh.squareness(edge->wings[0], direction) -
                            mesh.squareness(edge->wings[1], direction));
    length += first.side(0);
  }
  return sum / length;
}

}  // namespace

bool orient(const Wings& mesh, std::vector<GapEdge>& edges, Vec3 direction, bool may_reverse) {
  std::map<Wing, GapEdge*> left;
  for (GapEdge& edge : edges) {
    orient_alone(mesh, edge, direction, may_reverse);
    if (edge.wings.size() == 2 && !mesh.is_grounded(edge.wings[0]))
      left[edge.wings[0]] = left[edge.wings[1]] = &edge;
  }
  bool is_inwards = false;
  while (!left.empty()) {
    const Line line = trace(mesh, *left.begin()->second, left);
    double favour = preference(mesh, line, [&](Vec3 /*middle*/) { return direction; });
    if (line.is_closed && std::abs(favour) <= least_preference) {
      Vec3 centre;
      for (const GapEdge* edge : line.edges) {
        const Triangle first = mesh.triangle(edge->wings[0]);
        centre = centre + (first[1] + first[2]) / (2.0 * line.edges.size());
      }
      favour = preference(mesh, line, [&](Vec3 middle) { return unit(centre - middle); });
      is_inwards = true;
    }
    for (GapEdge* edge : line.edges) {
      if (favour < 0) std::swap(edge->wings[0], edge->wings[1]);
      edge->sign = std::abs(favour) > least_preference ? 1 : 0;
    }
  }
  return is_inwards;
}

}  // namespace ninefold
