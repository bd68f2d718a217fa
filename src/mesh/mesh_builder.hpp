#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "mesh/mesh_file.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

/// An element as a file gives it. Its corners come first among its nodes.
struct NumberedElement {
  enum class Shape { point, line, triangle, quadrangle, volume };

  std::int64_t number = 0;
  Shape shape = Shape::point;
  bool higher_order = false;
  std::array<std::int64_t, 4> corners{};
  std::int64_t group = 0;  ///< in a format that repeats an element for each group that it is in
};

/// Makes triangles of numbered nodes and elements, which may come in any order.
class MeshBuilder {
 public:
  explicit MeshBuilder(std::string name) : name_(std::move(name)) {}

  void add_node(std::int64_t number, Vec3 position) {
    require_within(std::ssize(nodes_) + 1, max_mesh_nodes, "nodes");
    nodes_.emplace_back(number, nodes_.size());
    file_.mesh.vertices.push_back(position);
  }

  /// Keeps a triangle or a quadrangle, and gives its index. Counts anything else as left out.
  std::optional<std::size_t> add_element(const NumberedElement& element) {
    ++shape_counts_[static_cast<int>(element.shape)];
    if (element.shape != Shape::triangle && element.shape != Shape::quadrangle) return {};
    require_within(std::ssize(faces_) + 1, max_mesh_faces, "surface elements");
    faces_.push_back(element);
    return faces_.size() - 1;
  }

  /// Puts an element that was kept into a surface group.
  void add_member(std::size_t face, std::int64_t group) {
    require_within(std::ssize(members_) + 1, max_mesh_faces, "members of surface groups");
    members_.emplace_back(face, group);
  }

  void add_line(const NumberedElement& line, std::int64_t group) {
    require_within(std::ssize(lines_) + 1, max_mesh_triangles, "lines in groups");
    lines_.emplace_back(line, group);
  }

  void name_group(std::int64_t group, std::string name) { group_names_[group] = std::move(name); }

  void name_surface(std::int64_t group, std::string name) {
    surface_names_[group] = std::move(name);
  }

  void require_within(std::int64_t count, std::int64_t limit, std::string_view what) const {
    if (count <= limit) return;
    throw InputError(name_,
                     fmt::format("the mesh has more than the limit of {} {}. Export one cell "
                                 "with its margins, meshed more coarsely.",
                                 limit, what));
  }

  [[nodiscard]] MeshFile finish() {
    sort_nodes();
    drop_repeated_faces();
    const std::vector<Vec3>& vertices = file_.mesh.vertices;
    const auto add_triangle = [&](const NumberedElement& face, int a, int b, int c) {
      require_within(std::ssize(file_.mesh.triangles) + 1, max_mesh_triangles, "triangles");
      file_.mesh.triangles.push_back({vertex_of(face, a), vertex_of(face, b), vertex_of(face, c)});
      file_.element_numbers.push_back(face.number);
    };
    std::vector<int> starts;  // of each face's triangles
    for (const NumberedElement& face : faces_) {
      starts.push_back(static_cast<int>(file_.mesh.triangles.size()));
      int from = 0;
      if (face.shape == Shape::quadrangle) {
        from = split_corner({vertices[vertex_of(face, 0)], vertices[vertex_of(face, 1)],
                             vertices[vertex_of(face, 2)], vertices[vertex_of(face, 3)]});
        add_triangle(face, from, from + 2, (from + 3) % 4);
      }
      add_triangle(face, from, from + 1, from + 2);
    }
    starts.push_back(static_cast<int>(file_.mesh.triangles.size()));
    for (const auto& [face, group] : members_) {
      for (int t = starts[face]; t < starts[face + 1]; ++t)
        file_.surfaces[group].triangles.push_back(t);
    }
    for (auto& [number, group] : file_.surfaces) group.name = surface_names_[number];
    std::map<std::int64_t, std::vector<Segment>> groups;
    for (const auto& [line, group] : lines_) {
      groups[group].push_back({vertices[vertex_of(line, 0)], vertices[vertex_of(line, 1)]});
    }
    for (const auto& [group, segments] : groups) {
      auto& all = file_.lines[group_names_.try_emplace(group, std::to_string(group)).first->second];
      all.insert(all.end(), segments.begin(), segments.end());
    }
    add_notes();
    return std::move(file_);
  }

 private:
  using Shape = NumberedElement::Shape;

  /// With their repeats for further groups.
  static constexpr std::int64_t max_mesh_faces = 4 * max_mesh_triangles;

  /// The corner, 0 or 1, from which to split: along the shorter diagonal, unless that lies outside.
  static int split_corner(const std::array<Vec3, 4>& at) {
    const auto inside = [&](int from) {
      const Triangle one{{at[from], at[from + 1], at[from + 2]}};
      const Triangle other{{at[from], at[from + 2], at[(from + 3) % 4]}};
      const double size = one.area() + other.area();
      return dot(one.span(), other.span()) > 1e-6 * size * size;
    };
    // Rounding must not decide between the equal diagonals of a rectangle.
    const int shorter = norm(at[3] - at[1]) < (1 - 1e-5) * norm(at[2] - at[0]) ? 1 : 0;
    return inside(shorter) || !inside(1 - shorter) ? shorter : 1 - shorter;
  }

  /// Keeps the first of the faces that have the same corners, in any winding, and different groups.
  void drop_repeated_faces() {
    const auto other =
        std::ranges::adjacent_find(faces_, std::not_equal_to(), &NumberedElement::group);
    if (other == faces_.end()) return;
    std::vector<std::pair<std::array<std::int64_t, 4>, std::size_t>> sorted;
    sorted.reserve(faces_.size());
    for (const NumberedElement& face : faces_) {
      auto corners = face.corners;
      if (face.shape == Shape::triangle)
        corners[3] = std::min({corners[0], corners[1], corners[2]});
      std::ranges::sort(corners);
      sorted.emplace_back(corners, sorted.size());
    }
    std::ranges::sort(sorted);
    std::vector<std::size_t> keepers(faces_.size());  // at first by the old indices, then the new
    for (std::size_t at = 1; at < sorted.size(); ++at) {
      NumberedElement& face = faces_[sorted[at].second];
      if (sorted[at].first == sorted[at - 1].first &&
          face.group != faces_[sorted[at - 1].second].group) {
        face.shape = Shape::point;
        keepers[sorted[at].second] = sorted[at - 1].second;
      }
    }
    for (std::size_t face = 0, kept = 0; face < faces_.size(); ++face)
      keepers[face] = faces_[face].shape == Shape::point ? keepers[keepers[face]] : kept++;
    for (auto& [face, group] : members_) face = keepers[face];
    const auto repeats =
        std::erase_if(faces_, [](const auto& face) { return face.shape == Shape::point; });
    if (repeats == 0) return;
    file_.notes.push_back("left out " + counted(static_cast<std::int64_t>(repeats), "repeat") +
                          " of elements that are in several groups");
  }

  void sort_nodes() {
    if (!std::ranges::is_sorted(nodes_)) std::ranges::sort(nodes_);
    const auto clash = std::ranges::adjacent_find(nodes_, [&](const auto& a, const auto& b) {
      return a.first == b.first && file_.mesh.vertices[a.second] != file_.mesh.vertices[b.second];
    });
    if (clash == nodes_.end()) return;
    throw InputError(name_,
                     fmt::format("node {} is given twice, at different positions. Renumber the "
                                 "nodes and export the mesh again.",
                                 clash->first));
  }

  [[nodiscard]] int vertex_of(const NumberedElement& element, int corner) const {
    const std::int64_t number = element.corners[corner];
    // Most files number their nodes from 1 without gaps.
    if (number >= 1 && number <= std::ssize(nodes_) && nodes_[number - 1].first == number) {
      return nodes_[number - 1].second;
    }
    const auto node = std::ranges::lower_bound(nodes_, std::pair(number, 0));
    if (node != nodes_.end() && node->first == number) return node->second;
    throw InputError(name_, fmt::format("element {} uses node {}, which the file does not give. "
                                        "Export the mesh again, with all its nodes.",
                                        element.number, number));
  }

  void add_notes() {
    const auto count = [&](Shape shape) { return shape_counts_[static_cast<int>(shape)]; };
    if (const auto split = std::ssize(file_.mesh.triangles) - std::ssize(faces_); split > 0) {
      file_.notes.push_back("split " + counted(split, "quadrangle") + " into two triangles each");
    }
    if (const auto curved = std::ranges::count(faces_, true, &NumberedElement::higher_order)) {
      file_.notes.push_back("kept only the corners of " + counted(curved, "element") +
                            " of second or higher order, so curved faces are now flat");
    }
    std::vector<std::string> strays;
    for (const auto& [shape, noun] :
         {std::pair(Shape::point, "point"), std::pair(Shape::line, "line"),
          std::pair(Shape::volume, "volume element")}) {
      if (count(shape) > 0) strays.push_back(counted(count(shape), noun));
    }
    if (!strays.empty()) {
      const std::vector<std::string_view> words(strays.begin(), strays.end());
      file_.notes.push_back("left out " + listed(words, "and") + ", since only surfaces are metal");
    }
    if (!lines_.empty()) {
      file_.notes.push_back("kept " + counted(std::ssize(lines_), "line") +
                            " in groups to mark ports; lines are not wires");
    }
  }

  std::string name_;
  MeshFile file_;
  std::vector<std::pair<std::int64_t, int>> nodes_;  ///< number and vertex
  std::vector<NumberedElement> faces_;
  std::vector<std::pair<NumberedElement, std::int64_t>> lines_;
  std::map<std::int64_t, std::string> group_names_, surface_names_;
  std::vector<std::pair<std::size_t, std::int64_t>> members_;  ///< face and surface group
  std::array<std::int64_t, 5> shape_counts_{};
};

}  // namespace ninefold
