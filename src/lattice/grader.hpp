#pragma once

#include "lattice/matched_templates.hpp"

namespace ninefold {

/// Where a template's error arises, in any one unit. Corner 3 t + i stands for the edge that it
/// faces.
struct TemplateErrors {
  std::vector<double> singular;  ///< for each corner: at a rim or a sharp crease
  std::vector<double> smooth;    ///< for each corner: from the size of the triangles
  std::vector<double> curved;    ///< for each triangle: from its being flat
};

/// Refines a model's templates in two ways. It bisects the longest edges of a base mesh, which so
/// keeps its shape. On a copy of that it then cuts thin layers along the rims and creases, where
/// charge and current are singular.
class Grader {
 public:
  /// At first no edge is longer than `longest_m` or much bent, and there are no layers. Throws
  /// InputError if that takes more than `most_triangles`.
  Grader(MatchedTemplates templates, double longest_m, Index most_triangles);

  [[nodiscard]] const Model& model() const { return graded_; }

  /// Refines where that gains the most for a triangle, so that the sum of the `errors`, which are
  /// those of `model`, should fall by the factor `gain`.
  void refine(const std::vector<TemplateErrors>& errors, double gain);

 private:
  class Choice;

  /// Cuts the marked edges in two, and the longest edge of every triangle that has one.
  std::vector<Offspring> bisect(std::vector<EdgeCuts> cuts);
  /// The same, in a base mesh whose triangles are to have at most these areas.
  void bisect_to(std::vector<std::vector<double>> areas, std::vector<EdgeCuts> cuts);
  [[nodiscard]] bool is_sharp(const MatchedTemplates& templates, int index, Ends ends) const {
    return sharp_.contains(templates.line_of(index, ends));
  }
  /// For each point of the base mesh, the most that a line from it has.
  [[nodiscard]] std::vector<int> layers_at_points() const;
  /// Gives `graded_` the base mesh with its layers.
  void cut_layers();

  MatchedTemplates base_;
  double thinnest_m_ = 0;  ///< of a layer
  /// Rims and creases, with the layers of the triangles that touch them; 1 if those are not cut.
  std::map<MatchedTemplates::Line, int> sharp_;
  Model graded_;
  std::vector<std::vector<int>> parents_;  ///< the base triangle of each graded one
};

[[nodiscard]] Index triangle_count(const Model& model);

}  // namespace ninefold
