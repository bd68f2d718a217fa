#include "basis/junctions.hpp"

#include <algorithm>
#include <set>

namespace ninefold {
namespace {

/// A current across an edge, out of the triangle of `corner` in one medium and into it in another.
struct Arc {
  int out, back, corner;
};
/// Arcs with their signs.
using Path = std::vector<std::pair<Arc, double>>;

std::vector<Arc> arcs_of(const Mesh& mesh, const BasisEdge& edge, bool is_magnetic) {
  if (is_magnetic && edge.is_grounded) return {};
  std::vector<Arc> arcs;
  for (const int corner : edge.corners) {
    const Face face = mesh.face(corner / 3);
    if (face.is_metal && is_magnetic) return {};
    arcs.push_back({face.front, face.is_metal ? Channel::metal : face.back, corner});
    if (face.is_metal && face.parts_media()) arcs.push_back({face.back, Channel::metal, corner});
  }
  return arcs;
}

/// Arcs that form no cycle.
class Forest {
 public:
  /// False, and nothing is added, if the arc would close a cycle.
  bool add(const Arc& arc) {
    if (path(arc.out, arc.back)) return false;
    arcs_.push_back(arc);
    return true;
  }
  [[nodiscard]] const std::vector<Arc>& arcs() const { return arcs_; }

  /// The currents that together flow out in one node and back in another, and nowhere else.
  [[nodiscard]] std::optional<Path> path(int out, int back, const Arc* barred = nullptr) const {
    if (out == back) return Path();
    for (const Arc& arc : arcs_) {
      if (&arc == barred || (arc.out != out && arc.back != out)) continue;
      const bool is_forward = arc.out == out;
      if (auto rest = path(is_forward ? arc.back : arc.out, back, &arc)) {
        rest->emplace_back(arc, is_forward ? 1 : -1);
        return rest;
      }
    }
    return std::nullopt;
  }

 private:
  std::vector<Arc> arcs_;
};

Forest forest_of(const std::vector<Arc>& arcs) {
  Forest forest;
  for (const Arc& arc : arcs) forest.add(arc);
  return forest;
}

/// Each edge's trees must be made of channels. If any forest of channels does that, one does whose
/// arcs join the nodes that most edges connect.
bool assign_channels_of_kind(std::span<const SharedEdge> edges, bool is_magnetic) {
  std::vector<Forest> forests;
  std::set<int> nodes;
  for (const auto& [mesh, edge] : edges) {
    for (const Arc& arc :
         forests.emplace_back(forest_of(arcs_of(*mesh, *edge, is_magnetic))).arcs())
      nodes.insert({arc.out, arc.back});
  }
  std::multimap<Index, Arc, std::greater<>> candidates;
  for (const int out : nodes) {
    for (auto back = nodes.begin(); *back < out; ++back) {
      const auto connects = [&](const Forest& own) { return own.path(out, *back).has_value(); };
      candidates.insert({std::ranges::count_if(forests, connects), {out, *back, 0}});
    }
  }
  Forest channels;
  for (const auto& [count, arc] : candidates) channels.add(arc);
  for (std::size_t i = 0; i < edges.size(); ++i) {
    std::size_t found = 0;
    for (const Arc& arc : channels.arcs()) {
      if (!forests[i].path(arc.out, arc.back)) continue;
      edges[i].edge->channels.push_back({arc.out, arc.back, is_magnetic});
      ++found;
    }
    if (found != forests[i].arcs().size()) return false;
  }
  return true;
}

Sheet& sheet_of(BasisSpace& basis, int medium) {
  const auto at = std::ranges::lower_bound(basis.sheets, medium, {}, &Sheet::medium);
  return at != basis.sheets.end() && at->medium == medium ? *at
                                                          : *basis.sheets.insert(at, {medium});
}

void add_function(const Path& path, bool is_magnetic, BasisSpace& basis) {
  const auto function = static_cast<int>(basis.functions.size());
  basis.functions.push_back(
      {path.front().first.corner, path.size() > 1 ? path.back().first.corner : RwgFunction::none});
  for (const auto& [arc, sign] : path) {
    for (const auto& [medium, weight] : {std::pair(arc.out, sign), {arc.back, -sign}}) {
      if (medium == Channel::metal) continue;
      Sheet& sheet = sheet_of(basis, medium);
      (is_magnetic ? sheet.magnetic : sheet.electric).push_back({function, arc.corner, weight});
    }
  }
}

void add_whole_functions(const Mesh& mesh, const BasisEdge& edge, BasisSpace& basis) {
  for (const bool is_magnetic : {false, true}) {
    Forest forest;
    for (const Arc& arc : arcs_of(mesh, edge, is_magnetic)) {
      if (!edge.is_grounded && forest.add(arc)) continue;
      Path cycle = edge.is_grounded ? Path() : forest.path(arc.back, arc.out).value();
      cycle.emplace_back(arc, 1);
      add_function(cycle, is_magnetic, basis);
    }
  }
}

/// Makes room for so many whole functions after the others.
void open_wholes(int count, int corner, BasisSpace& basis, std::vector<BasisEdge>& edges) {
  const auto move_on = [&](int& function) {
    function += function >= basis.whole_count ? count : 0;
  };
  for (Sheet& sheet : basis.sheets) {
    for (auto* terms : {&sheet.electric, &sheet.magnetic}) {
      for (CornerTerm& term : *terms) move_on(term.function);
    }
  }
  for (Link& link : basis.links) move_on(link.second);
  for (BasisEdge& edge : edges) move_on(edge.half);
  basis.functions.insert(basis.functions.begin() + basis.whole_count, count, {corner});
  basis.whole_count += count;
}

}  // namespace

bool assign_channels(std::span<const SharedEdge> edges) {
  return assign_channels_of_kind(edges, false) && assign_channels_of_kind(edges, true);
}

BasisSpace basis_with_bodies(const Mesh& mesh, std::vector<BasisEdge>& edges) {
  BasisSpace basis;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    for (const int medium : {mesh.face(t).front, mesh.face(t).back}) sheet_of(basis, medium);
  }
  for (const BasisEdge& edge : edges) add_whole_functions(mesh, edge, basis);
  basis.whole_count = static_cast<int>(basis.functions.size());
  for (BasisEdge& edge : edges) {
    if (!edge.channels.empty()) edge.half = static_cast<int>(basis.functions.size());
    for (const auto& [out, back, is_magnetic] : edge.channels) {
      add_function(forest_of(arcs_of(mesh, edge, is_magnetic)).path(out, back).value(), is_magnetic,
                   basis);
    }
  }
  return basis;
}

/// For the field e of 1 V, each side has M = n x e, and the jump of its field across the sheet adds
/// -Int e . J / 2 dS. The gap's voltage is j eta0 times the first function's coefficient.
int add_gap_functions(const Mesh& mesh, const std::map<int, double>& volts, BasisSpace& basis,
                      std::vector<BasisEdge>& edges) {
  const int voltage = basis.whole_count, current = voltage + 1;
  open_wholes(2, volts.begin()->first, basis, edges);
  std::map<int, double> drives;  // Int e . f dS of corner functions
  for (const auto& [corner, along] : volts) {
    const int first = corner / 3 * 3;
    drives[first + (corner + 1) % 3] += along / 6;
    drives[first + (corner + 2) % 3] -= along / 6;
    const Face face = mesh.face(corner / 3);
    if (!face.parts_media()) continue;
    sheet_of(basis, face.front).magnetic.push_back({voltage, corner, -along});
    sheet_of(basis, face.back).magnetic.push_back({voltage, corner, along});
  }
  for (Sheet& sheet : basis.sheets)
    std::ranges::stable_sort(sheet.magnetic, {}, &CornerTerm::function);
  for (const auto& [function, corner, weight] : basis.metal_terms(mesh)) {
    if (!drives.contains(corner)) continue;
    const double sides = mesh.face(corner / 3).parts_media() ? 1 : 2;
    basis.links.push_back({voltage, function, -sides / 2 * weight * drives.at(corner)});
  }
  basis.links.push_back({voltage, current, 1});
  return current;
}

}  // namespace ninefold
