#pragma once

#include <random>

#include "lattice/gap_fitting.hpp"
#include "lattice/grader.hpp"
#include "support/models.hpp"

namespace ninefold::test {

/// Refines a model in rounds. Every rim and junction of a template, its walls too, has a random
/// error of up to 1, and every other edge one of up to `smooth`.
inline Model graded_at_random(const Model& model, unsigned seed, double longest_m = 10,
                              double smooth = 0.3, int rounds = 2) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(0, 1);
  Observer silent;
  Grader grader(fit_gaps(model, silent), longest_m, 100'000);
  for (int round = 0; round < rounds; ++round) {
    std::vector<TemplateErrors> errors;
    for (const ArraySpec& array : grader.model().arrays) {
      const Mesh& mesh = array.meshes[0].mesh;
      const std::vector<double> none(3 * mesh.triangles.size());
      TemplateErrors& own = errors.emplace_back(TemplateErrors{none, none, none});
      for (const Edge& edge : find_edges(mesh)) {
        const bool is_plain = edge.corners.size() == 2;
        (is_plain ? own.smooth : own.singular)[edge.corners[0]] =
            (is_plain ? smooth : 1) * uniform(random);
      }
    }
    grader.refine(errors, 3);
  }
  return grader.model();
}

}  // namespace ninefold::test
