#include "lattice/matched_templates.hpp"

#include "lattice/builder.hpp"
#include "mesh/box_tree.hpp"

namespace ninefold {
namespace {

Bounds reach_of(const ArraySpec& array) {
  Bounds reach;
  const Lattice lattice = array.lattice.value_or(Lattice{});
  for (const TemplateMesh& source : array.meshes) {
    for (const int x : {0, array.count.x - 1}) {
      for (const int y : {0, array.count.y - 1})
        reach.add(bounds_of(source.mesh).moved(array.position + lattice.offset({x, y})));
    }
  }
  return reach;
}

/// The vertices at which a part can meet another of its array: those in a wall, on a rim or between
/// two regions.
std::vector<bool> outer_vertices(const ArraySpec& array, const TemplateMesh& source,
                                 double tolerance_m) {
  std::vector<bool> is_outer(source.mesh.vertices.size());
  if (!array.lattice) return is_outer;
  for (std::size_t v = 0; v < is_outer.size(); ++v) {
    const auto at = array.lattice->coordinates(source.mesh.vertices[v] - array.cell_origin);
    for (const int axis : {0, 1}) {
      const double across = std::abs(at[axis] - std::round(at[axis]));
      if (across * array.lattice->wall_spacing(axis) <= tolerance_m) is_outer[v] = true;
    }
  }
  for (const auto& [ends, corners] : find_edges(source.mesh)) {
    const Site first = source.sides[corners[0] / 3];
    const auto differs = [&](int corner) { return source.sides[corner / 3] != first; };
    if (corners.size() == 1 || std::ranges::any_of(corners, differs))
      is_outer[ends[0]] = is_outer[ends[1]] = true;
  }
  return is_outer;
}

}  // namespace

int template_index(const Model& model, int array, int mesh) {
  for (int earlier = 0; earlier < array; ++earlier)
    mesh += static_cast<int>(model.arrays[earlier].meshes.size());
  return mesh;
}

MatchedTemplates::MatchedTemplates(Model model, const Lattice& lattice, double tolerance_m)
    : model_(std::move(model)) {
  for (int array = 0; array < std::ssize(model_.arrays); ++array) {
    for (int mesh = 0; TemplateMesh & source : model_.arrays[array].meshes) {
      owners_.push_back({array, mesh++});
      source.sides = sides_of(model_.arrays[array], source, tolerance_m);
      for (Image& image : images_.emplace_back(source.mesh.vertices.size()))
        image.point = point_count_++;
    }
  }
  match_vertices(lattice, tolerance_m);
}

void MatchedTemplates::match_vertices(const Lattice& lattice, double tolerance_m) {
  struct Candidate {
    int index, vertex;
    Site step;
    Vec3 home;  ///< moved by -step, into the cell at the origin
  };
  std::vector<Bounds> reaches, boxes;
  std::ranges::transform(model_.arrays, std::back_inserter(reaches), reach_of);
  const bool repeats = std::ranges::any_of(
      model_.arrays, [](const ArraySpec& array) { return array.lattice.has_value(); });
  std::vector<Candidate> candidates;
  for (int index = 0; index < size(); ++index) {
    const ArraySpec& array = model_.arrays[array_of(index)];
    const auto touches = [&](const Bounds& other) {
      return distance(other, reaches[array_of(index)]) <= tolerance_m;
    };
    const bool meets_another = std::ranges::count_if(reaches, touches) > 1;
    const std::vector<bool> is_outer = outer_vertices(array, source(index), tolerance_m);
    for (int v = 0; v < std::ssize(is_outer); ++v) {
      if (!is_outer[v] && !meets_another) continue;
      const Vec3 position = mesh(index).vertices[v] + array.position;
      const auto [x, y] = lattice.coordinates(position);
      const Site step =
          repeats ? Site{static_cast<int>(std::floor(x)), static_cast<int>(std::floor(y))} : Site{};
      candidates.push_back({index, v, step, position - lattice.offset(step)});
      boxes.emplace_back().add(candidates.back().home);
    }
  }
  const BoxTree tree(boxes);
  std::vector<bool> is_matched(candidates.size());
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (is_matched[i]) continue;
    const int point = point_of(candidates[i].index, candidates[i].vertex);
    for (int neighbour = 0; neighbour < 9; ++neighbour) {
      const Site over{neighbour % 3 - 1, neighbour / 3 - 1};
      if (!repeats && over != Site{}) continue;
      tree.near(boxes[i].moved(lattice.offset(over)), tolerance_m, [&](int j) {
        if (is_matched[j]) return;
        is_matched[j] = true;
        const Candidate& other = candidates[j];
        images_[other.index][other.vertex] = {point, other.step + over};
        own(other.index).mesh.vertices[other.vertex] =
            candidates[i].home + lattice.offset(other.step + over) -
            model_.arrays[array_of(other.index)].position;
      });
    }
  }
}

std::vector<Offspring> MatchedTemplates::split(const std::vector<EdgeCuts>& wanted) {
  struct Cut {
    std::vector<double> shares;  ///< from the line's first point
    int first_point;
    Vec3 bulge;
  };
  const auto is_forward = [&](int index, Ends ends) {
    return line_of(index, ends) == directed(index, ends[0], ends[1]);
  };
  const auto seen_along = [&](int index, Ends ends, std::vector<double> shares) {
    if (is_forward(index, ends)) return shares;
    std::ranges::reverse(shares);
    for (double& share : shares) share = 1 - share;
    return shares;
  };
  std::map<Line, Cut> lines;
  for (int index = 0; index < size(); ++index) {
    for (const auto& [ends, shares] : wanted[index]) {
      const auto bulge = mesh(index).bulges.find(ends);
      const Cut cut{seen_along(index, ends, shares), point_count_,
                    bulge == mesh(index).bulges.end() ? Vec3{} : bulge->second};
      if (lines.emplace(line_of(index, ends), cut).second)
        point_count_ += static_cast<int>(shares.size());
    }
  }
  std::vector<Offspring> made;
  for (int index = 0; index < size(); ++index) {
    TemplateMesh& target = own(index);
    EdgeCuts cuts;
    for (const Edge& edge : find_edges(target.mesh)) {
      const auto line = lines.find(line_of(index, edge.ends));
      if (line == lines.end()) continue;
      const auto& [shares, first_point, bulge] = line->second;
      const bool forward = is_forward(index, edge.ends);
      cuts[edge.ends] = seen_along(index, edge.ends, shares);
      if (bulge != Vec3{} || target.mesh.bulges.contains(edge.ends))
        target.mesh.bulges[edge.ends] = bulge;
      // `find_edges` has the order of the new vertices.
      const Site step = images_[index][edge.ends[forward ? 0 : 1]].step;
      for (int i = 0, count = static_cast<int>(shares.size()); i < count; ++i)
        images_[index].push_back({first_point + (forward ? i : count - 1 - i), step});
    }
    made.push_back(split_edges(target.mesh, cuts));
    target.sides = inherited(target.sides, made.back());
  }
  return made;
}

}  // namespace ninefold
