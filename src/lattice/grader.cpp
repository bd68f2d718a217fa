#include "lattice/grader.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>
#include <utility>

#include "ninefold/errors.hpp"
#include "tuning/mesh_model.hpp"

namespace ninefold {
namespace {

using namespace tuning;

/// Equal edges go by their order, so that rounding does not choose.
Ends longest_edge_of(const Mesh& mesh, int t) {
  const Triangle triangle = mesh.triangle(t);
  int longest = 0;
  for (const int corner : {1, 2}) {
    if (triangle.side(corner) > (1 + 1e-6) * triangle.side(longest)) longest = corner;
  }
  return ends_facing(mesh, 3 * t + longest);
}

double length_of(const Mesh& mesh, Ends ends) {
  return norm(mesh.vertices[ends[1]] - mesh.vertices[ends[0]]);
}

/// The share of its error that a rim keeps when it has one layer more than `layers`.
double kept_by_layer(int layers) { return std::pow(layers / (layers + 1.0), layer_power); }

}  // namespace

/// Which rims and creases get more layers and which triangles are bisected: all steps that gain
/// more for each new triangle than some threshold.
class Grader::Choice {
 public:
  std::map<MatchedTemplates::Line, int> layers;
  std::vector<std::vector<double>> areas;  ///< for each base triangle, the most that it may keep
  std::vector<EdgeCuts> bent_edges;

  Choice(const Grader& grader, const std::vector<TemplateErrors>& errors, double gain)
      : base_(grader.base_), grader_(grader) {
    for (int index = 0; index < base_.size(); ++index) collect(index, errors[index]);
    const double total = choose(Bounds::infinity);
    // The thresholds form a fixed ladder, so that rounding does not change the mesh.
    constexpr double rung = 1.1;
    double threshold = std::pow(rung, std::ceil(std::log(total) / std::log(rung)));
    const double aim = std::max(total / std::pow(gain, chosen_gain_power), 1.3 * choose(0));
    while (total > 0 && choose(threshold) > std::min(aim, 0.99 * total) && threshold > 1e-9 * total)
      threshold /= rung;
  }

 private:
  /// An error, and the triangles that one step against it adds.
  struct Item {
    double error = 0, cost = 0;
    double curved = 0;  ///< of the error
  };

  void collect(int index, const TemplateErrors& errors) {
    const Mesh& mesh = base_.mesh(index);
    const Model& graded = grader_.graded_;
    const int array = base_.array_of(index);
    const Mesh& fine = graded.arrays[array].meshes[index - template_index(graded, array, 0)].mesh;
    const std::vector<int>& parents = grader_.parents_[index];
    auto& triangles = triangles_.emplace_back(mesh.triangles.size());
    for (std::size_t t = 0; t < parents.size(); ++t) {
      triangles[parents[t]].error += errors.curved[t];
      triangles[parents[t]].curved += errors.curved[t];
      triangles[parents[t]].cost += 1.5;  // its neighbours are cut too
    }
    std::vector<int> sharp_sides(mesh.triangles.size());
    std::vector<std::vector<Item*>> lines_at(mesh.vertices.size());  // that can have more layers
    for (const auto& [ends, corners] : find_edges(mesh)) {
      const auto line = grader_.sharp_.find(base_.line_of(index, ends));
      if (line == grader_.sharp_.end()) continue;
      for (const int corner : corners) ++sharp_sides[corner / 3];
      if (line->second == most_layers) continue;
      // A layer cuts two triangles or so for each wing, each into three.
      lines_[line->first].cost = 5.0 * std::ssize(corners);
      for (const int end : ends) lines_at[end].push_back(&lines_[line->first]);
    }
    for (const auto& [ends, corners] : find_edges(fine)) {
      const bool is_inner =
          corners.size() == 2 && parents[corners[0] / 3] == parents[corners[1] / 3];
      for (const int corner : corners) {
        const int parent = parents[corner / 3];
        double& own = triangles[parent].error;
        // A triangle between three rims or creases has no edge for a layer to cut.
        const auto line = ends[1] < std::ssize(lines_at) && sharp_sides[parent] < 3
                              ? lines_.find(base_.line_of(index, ends))
                              : lines_.end();
        (line == lines_.end() ? own : line->second.error) += errors.singular[corner];
        // The jumps between layers fall with more layers, and with a smaller triangle.
        std::vector<Item*> near;
        for (const int vertex : mesh.triangles[parent])
          near.insert(near.end(), lines_at[vertex].begin(), lines_at[vertex].end());
        const double shared = is_inner && !near.empty() ? errors.smooth[corner] / 2 : 0;
        own += errors.smooth[corner] - shared;
        for (Item* item : near) item->error += shared / std::ssize(near);
      }
    }
  }

  /// Returns the error that is expected to remain.
  double choose(double threshold) {
    constexpr int most_steps = 2;
    double remaining = 0;
    layers = grader_.sharp_;
    for (const auto& [line, item] : lines_) {
      double error = item.error;
      int& count = layers[line];
      for (int step = 0; step < most_steps && count < most_layers; ++step, ++count) {
        const double kept = kept_by_layer(count);
        if (!(error * (1 - kept) > threshold * item.cost)) break;
        error *= kept;
      }
      remaining += error;
    }
    areas.assign(base_.size(), {});
    bent_edges.assign(base_.size(), {});
    for (int index = 0; index < base_.size(); ++index) {
      const Mesh& mesh = base_.mesh(index);
      for (int t = 0; auto [error, cost, curved] : triangles_[index]) {
        const bool is_bent = curved > error / 2;
        const double gain = is_bent ? 2 : bisection_gain;
        int steps = 0;
        for (; steps < most_steps && error * (1 - 1 / gain) > threshold * cost; ++steps) {
          error /= gain;
          cost *= 2;
        }
        if (is_bent && steps > 0) {
          const auto bulge = [&](int corner) {
            return norm(bulge_of(mesh, ends_facing(mesh, corner)));
          };
          bent_edges[index][ends_facing(
              mesh, std::ranges::max({3 * t, 3 * t + 1, 3 * t + 2}, {}, bulge))] = {0.5};
        }
        areas[index].push_back(1.2 * std::ldexp(mesh.triangle(t++).area(), -steps));
        remaining += error;
      }
    }
    return remaining;
  }

  const MatchedTemplates& base_;
  const Grader& grader_;
  std::map<MatchedTemplates::Line, Item> lines_;
  std::vector<std::vector<Item>> triangles_;
};

Index triangle_count(const Model& model) {
  Index count = 0;
  for (const ArraySpec& array : model.arrays) {
    for (const TemplateMesh& source : array.meshes) count += std::ssize(source.mesh.triangles);
  }
  return count;
}

Grader::Grader(MatchedTemplates templates, double longest_m, Index most_triangles)
    : base_(std::move(templates)) {
  constexpr int most_bent_rounds = 3;  // a bulge that is wrong must not refine for ever
  for (int round = 0;; ++round) {
    std::vector<EdgeCuts> cuts(base_.size());
    for (int index = 0; index < base_.size(); ++index) {
      for (const Edge& edge : find_edges(base_.mesh(index))) {
        const double length_m = length_of(base_.mesh(index), edge.ends);
        const bool is_bent = norm(bulge_of(base_.mesh(index), edge.ends)) > most_bulge * length_m;
        if (length_m > longest_m || (is_bent && round < most_bent_rounds))
          cuts[index][edge.ends] = {0.5};
      }
    }
    if (std::ranges::all_of(cuts, &EdgeCuts::empty)) break;
    bisect(std::move(cuts));
    if (triangle_count(base_.model()) <= most_triangles) continue;
    throw InputError(
        base_.model().arrays.front().where,
        fmt::format("with edges of at most {}, the meshes have more than the limit of {} "
                    "triangles. Check unit, mesh_unit and the frequency.",
                    base_.model().describe_length(longest_m), most_triangles));
  }
  for (int index = 0; index < base_.size(); ++index)
    thinnest_m_ = std::max(thinnest_m_, thinnest_layer * weld_tolerance(base_.mesh(index)));
  cut_layers();
}

void Grader::refine(const std::vector<TemplateErrors>& errors, double gain) {
  for (int index = 0; index < base_.size(); ++index) {
    const int array = base_.array_of(index);
    const Mesh& fine = graded_.arrays[array].meshes[index - template_index(graded_, array, 0)].mesh;
    for (int corner = 0; corner < std::ssize(errors[index].singular); ++corner) {
      const Ends ends = ends_facing(fine, corner);
      if (errors[index].singular[corner] > 0 && ends[1] < std::ssize(base_.mesh(index).vertices))
        sharp_.emplace(base_.line_of(index, ends), 1);
    }
  }
  Choice choice(*this, errors, gain);
  sharp_ = std::move(choice.layers);
  bisect_to(std::move(choice.areas), std::move(choice.bent_edges));
  cut_layers();
}

std::vector<Offspring> Grader::bisect(std::vector<EdgeCuts> cuts) {
  std::set<MatchedTemplates::Line> marked;
  for (int index = 0; index < base_.size(); ++index) {
    for (const auto& [ends, share] : cuts[index]) marked.insert(base_.line_of(index, ends));
  }
  for (std::size_t before = 0; std::exchange(before, marked.size()) < marked.size();) {
    for (int index = 0; index < base_.size(); ++index) {
      const Mesh& mesh = base_.mesh(index);
      for (int corner = 0; corner < 3 * std::ssize(mesh.triangles); ++corner) {
        if (!marked.contains(base_.line_of(index, ends_facing(mesh, corner)))) continue;
        const Ends longest = longest_edge_of(mesh, corner / 3);
        marked.insert(base_.line_of(index, longest));
        cuts[index][longest] = {0.5};
      }
    }
  }
  std::vector<Offspring> made = base_.split(cuts);
  for (int index = 0; index < base_.size(); ++index) {
    for (const auto& [ends, middle] : made[index].middles) {
      const auto whole = sharp_.find(base_.line_of(index, ends));
      if (whole == sharp_.end()) continue;
      for (const int end : ends) sharp_[base_.line_of(index, {end, middle})] = whole->second;
    }
  }
  for (const MatchedTemplates::Line& line : marked) sharp_.erase(line);
  return made;
}

void Grader::bisect_to(std::vector<std::vector<double>> areas, std::vector<EdgeCuts> cuts) {
  for (;; cuts.assign(base_.size(), {})) {
    for (int index = 0; index < base_.size(); ++index) {
      const Mesh& mesh = base_.mesh(index);
      for (int t = 0; t < std::ssize(mesh.triangles); ++t) {
        if (mesh.triangle(t).area() > areas[index][t])
          cuts[index][longest_edge_of(mesh, t)] = {0.5};
      }
    }
    if (std::ranges::all_of(cuts, &EdgeCuts::empty)) return;
    for (int index = 0; const Offspring& made : bisect(cuts)) {
      areas[index] = inherited(areas[index], made);
      ++index;
    }
  }
}

std::vector<int> Grader::layers_at_points() const {
  std::vector<int> layers(base_.point_count(), 1);
  for (const auto& [line, count] : sharp_) {
    for (const int point : {std::get<0>(line), std::get<1>(line)})
      layers[point] = std::max(layers[point], count);
  }
  return layers;
}

void Grader::cut_layers() {
  MatchedTemplates graded = base_;
  parents_.clear();
  for (int index = 0; index < base_.size(); ++index) {
    auto& parents = parents_.emplace_back(base_.mesh(index).triangles.size());
    std::iota(parents.begin(), parents.end(), 0);
  }
  std::vector<int> layers = layers_at_points();
  // First the edges are halved that have layers at both ends.
  for (const bool halves : {true, false}) {
    layers.resize(graded.point_count(), 1);
    std::vector<EdgeCuts> cuts(base_.size());
    for (int index = 0; index < base_.size(); ++index) {
      for (const Edge& edge : find_edges(graded.mesh(index))) {
        if (is_sharp(graded, index, edge.ends)) continue;
        const int first = layers[graded.point_of(index, edge.ends[0])],
                  second = layers[graded.point_of(index, edge.ends[1])],
                  count = std::max(first, second);
        if (halves && first > 1 && second > 1) cuts[index][edge.ends] = {0.5};
        for (int i = 1; !halves && i < count; ++i) {
          const auto share = [&](int end) { return std::pow(1.0 * end / count, grading_power); };
          const double from_rim = share(first > 1 ? i : count - i);
          if (from_rim * length_of(graded.mesh(index), edge.ends) > thinnest_m_)
            cuts[index][edge.ends].push_back(first > 1 ? from_rim : 1 - from_rim);
        }
      }
    }
    for (int index = 0; const Offspring& made : graded.split(cuts)) {
      parents_[index] = inherited(parents_[index], made);
      ++index;
    }
  }
  graded_ = graded.model();
  graded_.is_refined = true;
}

}  // namespace ninefold
