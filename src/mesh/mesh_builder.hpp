#pragma once

#include "mesh/mesh_file.hpp"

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

  void add_node(std::int64_t number, Vec3 position);
  /// Keeps a triangle or a quadrangle, and counts anything else as left out.
  void add_element(const NumberedElement& element);
  void add_line(const NumberedElement& line, std::int64_t group);
  void name_group(std::int64_t group, std::string name) { group_names_[group] = std::move(name); }
  void require_within(std::int64_t count, std::int64_t limit, std::string_view what) const;

  [[nodiscard]] MeshFile finish();

 private:
  void drop_repeated_faces();
  void sort_nodes();
  [[nodiscard]] int vertex_of(const NumberedElement& element, int corner) const;
  void add_notes();

  std::string name_;
  MeshFile file_;
  std::vector<std::pair<std::int64_t, int>> nodes_;  ///< number and vertex
  std::vector<NumberedElement> faces_;
  std::vector<std::pair<NumberedElement, std::int64_t>> lines_;
  std::map<std::int64_t, std::string> group_names_;
  std::array<std::int64_t, 5> shape_counts_{};
};

}  // namespace ninefold
