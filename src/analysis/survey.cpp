#include "analysis/survey.hpp"

namespace ninefold {
namespace {

void count_edges(ArraySurvey& survey, Index triangles_on_edge, Index edges) {
  if (triangles_on_edge == 1) survey.free_edges += edges;
  if (triangles_on_edge > 2) survey.junction_edges += edges;
}

}  // namespace

std::vector<ArraySurvey> survey_arrays(const Model& model, const Structure& structure) {
  std::vector<ArraySurvey> surveys(model.arrays.size());
  std::vector<std::vector<double>> lengths(surveys.size());
  // For each corner of each component, how many of its triangles share the edge that faces it.
  std::vector<std::vector<Index>> sharers;
  for (const Component& component : structure.components) {
    ArraySurvey& survey = surveys[component.array];
    const Mesh& mesh = component.mesh;
    const Index triangles = std::ssize(mesh.triangles);
    survey.triangles += triangles * component.part_count;
    if (component.is_cell()) survey.cells += component.part_count;
    if (Index& own = survey.component_triangles[component.region - 1]; own == 0) own = triangles;
    std::vector<Index>& on_edge = sharers.emplace_back(3 * triangles);
    for (const Edge& edge : find_edges(mesh)) {
      for (const int corner : edge.corners) on_edge[corner] = std::ssize(edge.corners);
      const Index ground = structure.is_on_ground(mesh, edge.ends) ? 1 : 0;
      count_edges(survey, std::ssize(edge.corners) + ground, component.part_count);
      lengths[component.array].push_back(
          norm(mesh.vertices[edge.ends[0]] - mesh.vertices[edge.ends[1]]));
    }
  }
  // The edges that meet in a joint are one edge of the welded mesh.
  for (const auto& joint : structure.dofs.joints) {
    Index total = 0;
    int array = 0;
    for (const Index half : joint) {
      const Part& part = structure.parts[structure.part_of(half)];
      const Component& component = structure.component_of(part);
      const Index own = sharers[part.component][component.basis.functions[half - part.first].plus];
      array = component.array;
      count_edges(surveys[array], own, -1);
      total += own;
    }
    count_edges(surveys[array], total, 1);
  }
  for (const Part& part : structure.parts) {
    const Component& component = structure.component_of(part);
    surveys[component.array].bounds_m.add(
        component.bounds.moved(structure.lattice.offset(part.site)));
  }
  for (std::size_t i = 0; i < surveys.size(); ++i) {
    std::ranges::sort(lengths[i]);
    surveys[i].shortest_edge_m = lengths[i].front();
    surveys[i].median_edge_m = lengths[i][lengths[i].size() / 2];
    surveys[i].longest_edge_m = lengths[i].back();
  }
  return surveys;
}

}  // namespace ninefold
