#include "analysis/survey.hpp"

#include "core/disjoint_sets.hpp"

namespace ninefold {
namespace {

void count_edges(ArraySurvey& survey, Index triangles_on_edge, Index edges) {
  if (triangles_on_edge == 1) survey.free_edges += edges;
  if (triangles_on_edge > 2) survey.junction_edges += edges;
}

/// Those of a component.
struct Edges {
  std::vector<int> facing;     ///< each corner
  std::vector<Index> sharers;  ///< how many metal triangles each has
};

/// The edges that meet in joints are one edge of the welded mesh. On a body it has several joints.
void weld_edges(const Structure& structure, const std::vector<Edges>& edges,
                std::vector<ArraySurvey>& surveys) {
  const auto edge_of = [&](Index half) {
    const auto [part, component, function] = structure.locate(half);
    return std::array{
        part,
        edges[component].facing[structure.components[component].basis.functions[function].plus]};
  };
  std::vector<std::array<int, 2>> shared;  // part and edge
  for (const auto& joint : structure.dofs.joints)
    std::ranges::transform(joint, std::back_inserter(shared), edge_of);
  std::ranges::sort(shared);
  shared.erase(std::unique(shared.begin(), shared.end()), shared.end());
  const auto index_of = [&](Index half) {
    return std::ranges::lower_bound(shared, edge_of(half)) - shared.begin();
  };
  DisjointSets welded(std::ssize(shared));
  for (const auto& joint : structure.dofs.joints) {
    for (const Index half : joint) welded.join(index_of(joint.front()), index_of(half));
  }
  std::vector<Index> totals(shared.size());
  for (Index i = std::ssize(shared) - 1; i >= 0; --i) {  // each leader comes last
    const int component = structure.parts[shared[i][0]].component;
    ArraySurvey& survey = surveys[structure.components[component].array];
    const Index own = edges[component].sharers[shared[i][1]];
    count_edges(survey, own, -1);
    totals[welded.leader(i)] += own;
    count_edges(survey, totals[i], 1);
  }
}

}  // namespace

std::vector<ArraySurvey> survey_arrays(const Model& model, const Structure& structure) {
  std::vector<ArraySurvey> surveys(model.arrays.size());
  std::vector<std::vector<double>> lengths(surveys.size());
  std::vector<Edges> edges;
  for (const Component& component : structure.components) {
    ArraySurvey& survey = surveys[component.array];
    const Mesh& mesh = component.mesh;
    const Index triangles = std::ssize(mesh.triangles);
    survey.triangles += triangles * component.part_count;
    if (component.is_cell()) survey.cells += component.part_count;
    if (Index& own = survey.component_triangles[component.region - 1]; own == 0) own = triangles;
    for (const Face face : mesh.faces) {
      if (!face.parts_media()) continue;
      for (const int medium : {face.front, face.back}) {
        if (medium != Face::air) survey.body_triangles[medium] += component.part_count;
      }
    }
    Edges& own = edges.emplace_back(Edges{std::vector<int>(3 * triangles)});
    for (const Edge& edge : find_edges(mesh)) {
      for (const int corner : edge.corners)
        own.facing[corner] = static_cast<int>(own.sharers.size());
      const Index metal = own.sharers.emplace_back(std::ranges::count_if(
          edge.corners, [&](int corner) { return mesh.face(corner / 3).is_metal; }));
      const Index ground = metal > 0 && structure.is_on_ground(mesh, edge.ends) ? 1 : 0;
      count_edges(survey, metal + ground, component.part_count);
      lengths[component.array].push_back(
          norm(mesh.vertices[edge.ends[0]] - mesh.vertices[edge.ends[1]]));
    }
  }
  weld_edges(structure, edges, surveys);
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
