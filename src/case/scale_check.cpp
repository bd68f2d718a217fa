#include "case/scale_check.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "elements/meshing_job.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

struct EdgeSurvey {
  Segment longest;  ///< in wavelengths
  double wavelengths = 0;
  int medium = Face::air;  ///< in which those are counted
  /// About how many triangles are added by splitting the edges to an eighth of a wavelength.
  double added = 0;
};

EdgeSurvey survey_edges(const Mesh& mesh, const Stack& stack, double wavelength_m) {
  std::vector<double> indices{1};
  for (const Body& body : stack.bodies) indices.push_back(std::abs(body.index()));
  EdgeSurvey survey;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    const Triangle triangle = mesh.triangle(t);
    const Face face = mesh.face(t);
    const int medium = indices[face.front] >= indices[face.back] ? face.front : face.back;
    const double own_m = wavelength_m / indices[medium];
    double most = 0;
    for (int corner = 0; corner < 3; ++corner) {
      const Segment edge{triangle[corner], triangle[(corner + 1) % 3]};
      most = std::max(most, norm(edge[1] - edge[0]) / own_m);
      if (most > survey.wavelengths) survey = {edge, most, medium, survey.added};
    }
    survey.added += std::max({triangle.area() / equilateral_area(own_m / 8), 8 * most, 1.0}) - 1;
  }
  return survey;
}

}  // namespace

void check_scale(const Model& model, const TemplateMesh& source, const MeshingFrame& frame,
                 const std::string& where, Observer& observer) {
  const auto [longest, edge, medium, added] =
      survey_edges(source.mesh, model.stack, frame.wavelength_m());
  const double extent = norm(bounds_of(source.mesh).size()) / frame.wavelength_m();
  const std::string at = fmt::format("wavelengths at {:g} GHz", 1e-9 * frame.highest_frequency_hz);
  const std::string fact = fmt::format(
      "the longest edge of {}, from {} to {}, is {:.3g} {}{}", source.name,
      model.describe(longest[0]), model.describe(longest[1]), edge, at,
      medium == Face::air ? "" : " in the body " + in_quotes(model.stack.medium(medium).name));
  const std::string finer = source.origin == TemplateMesh::mesh_file
                                ? "mesh more finely, at a tenth of a wavelength"
                                : "raise edges_per_wavelength";
  constexpr std::string_view refine = "add [mesh] with tolerance = 0.02, which splits long edges";
  if (frame.will_be_refined) {
    if (added > max_meshed_triangles) {
      throw InputError(
          where, fmt::format("{}. Splitting the long edges would add about {:.2g} triangles, and "
                             "the limit is {}. Check unit, mesh_unit and the frequency.",
                             fact, added, max_meshed_triangles));
    }
  } else if (edge > 0.5) {
    throw InputError(where, fmt::format("{}; the limit is half a wavelength. Check unit, "
                                        "mesh_unit and the frequency, or {}, or {}.",
                                        fact, finer, refine));
  } else if (edge > 0.25) {
    observer.warning(
        fmt::format("{}: {}, so the answer will be rough. For a closer one, {}, or {}.", where,
                    fact, finer, refine));
  }
  if (extent < 0.003) {
    observer.warning(
        fmt::format("{}: all of {} is only {:.2g} {}. Check unit, mesh_unit and the "
                    "frequency.",
                    where, source.name, extent, at));
  }
}

}  // namespace ninefold
