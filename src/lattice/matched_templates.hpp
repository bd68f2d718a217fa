#pragma once

#include <tuple>

#include "lattice/model.hpp"
#include "mesh/split.hpp"

namespace ninefold {

/// All templates of a model, numbered array by array. They are cut together, so that edges which
/// can meet, across a wall or between arrays, still do so in an array of any count.
class MatchedTemplates {
 public:
  /// Vertices that meet to within the tolerance are moved so that they do exactly.
  MatchedTemplates(Model model, const Lattice& lattice, double tolerance_m);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] int size() const { return static_cast<int>(owners_.size()); }
  [[nodiscard]] int array_of(int index) const { return owners_[index][0]; }
  [[nodiscard]] const TemplateMesh& source(int index) const {
    return model_.arrays[owners_[index][0]].meshes[owners_[index][1]];
  }
  [[nodiscard]] const Mesh& mesh(int index) const { return source(index).mesh; }

  /// Vertices that meet have one point, a number below `point_count`.
  [[nodiscard]] int point_of(int index, int vertex) const { return images_[index][vertex].point; }
  [[nodiscard]] int point_count() const { return point_count_; }
  /// Edges that meet have one line: two points, and the step on the lattice between them.
  using Line = std::tuple<int, int, Site>;
  [[nodiscard]] Line line_of(int index, Ends ends) const {
    return std::min(directed(index, ends[0], ends[1]), directed(index, ends[1], ends[0]));
  }

  /// Makes each template's cuts, and the same in every edge of their lines. Of cuts that disagree,
  /// the first holds.
  std::vector<Offspring> split(const std::vector<EdgeCuts>& wanted);

 private:
  /// A vertex, as a point moved along the lattice.
  struct Image {
    int point;
    Site step;
  };

  [[nodiscard]] TemplateMesh& own(int index) {
    return model_.arrays[owners_[index][0]].meshes[owners_[index][1]];
  }
  [[nodiscard]] Line directed(int index, int from, int to) const {
    const Image &a = images_[index][from], &b = images_[index][to];
    return {a.point, b.point, b.step - a.step};
  }
  void match_vertices(const Lattice& lattice, double tolerance_m);

  Model model_;
  std::vector<std::array<int, 2>> owners_;  ///< the array, and the mesh of that
  std::vector<std::vector<Image>> images_;  ///< of each template's vertices
  int point_count_ = 0;
};

/// That number for a mesh of an array.
[[nodiscard]] int template_index(const Model& model, int array, int mesh);

}  // namespace ninefold
