#include "lattice/gap_fitting.hpp"

#include <fmt/format.h>

#include <set>

#include "lattice/finite_gaps.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// A bound that passes this near a vertex, as a share of the gap or of the edge, cuts nothing
/// there. That spares a sliver, and the weights are exact all the same.
constexpr double snap_share = 0.05;

struct FittedGap {
  int array, mesh;
  GapShape shape;
};

/// A rectangle that reaches the rims. Typed coordinates may fall short of them by the slack, which
/// would leave a strip of a graded mesh to short the gap. Where the width is ours to choose, it
/// also follows metal that flares from the feed.
GapShape widened(GapShape shape, std::span<const Triangle> metal, bool may_flare) {
  if (shape.across == Vec3{}) return shape;
  GapShape wider = shape;
  for (int step = 0; may_flare && step < 16 && wider.bypass(metal); ++step)
    wider.width_m += wider.length_m / 2;
  if (wider.bypass(metal)) return shape;
  wider.width_m += wider.width_m > shape.width_m ? wider.length_m / 4 : 4 * wider.slack_m();
  return wider;
}

/// A default length is halved until the metal spans it and no current passes beside it.
GapShape fitted_shape(const PortSpec& spec, std::span<const Triangle> metal, bool is_elements) {
  constexpr int most_halvings = 3;
  const GapShape first = GapShape::fit(spec, metal).value();
  if (!spec.has_default_gap) return widened(first, metal, is_elements);
  std::optional<GapShape> spanned;
  PortSpec trial = spec;
  for (int halving = 0; halving <= most_halvings; ++halving) {
    trial.gap_m = std::ldexp(first.length_m, -halving);
    const std::optional<GapShape> plain = GapShape::fit(trial, metal);
    if (!plain || !plain->is_spanned_by(plain->pieces_of(metal))) continue;
    const GapShape shape = widened(*plain, metal, !plain->bypass_at(0, metal));
    if (!shape.bypass(metal)) return shape;
    if (!spanned) spanned = shape;
  }
  if (first.across == Vec3{}) throw InputError(spec.where, std::string(no_default_gap));
  return spanned.value_or(first);
}

void restate(PortSpec& spec, const GapShape& shape) {
  spec.gap_m = shape.length_m;
  if (shape.across == Vec3{}) return;
  const Vec3 half = shape.width_m / 2 * shape.across;
  spec.segments = {{shape.centre - half, shape.centre + half}};
}

/// Whether a triangle of this side of a template can stand `step` away from a cell.
bool is_neighbour(Site side, Site step) { return side.x * step.x == 0 && side.y * step.y == 0; }

void add_cuts(const GapShape& shape, const HalfSpace& bound, const Mesh& mesh, int t, Vec3 shift,
              EdgeCuts& cuts) {
  if (!mesh.face(t).is_metal || shape.covered(polygon_of(mesh.triangle(t).moved(shift))).empty())
    return;
  for (int corner = 3 * t; corner < 3 * t + 3; ++corner) {
    const Ends ends = ends_facing(mesh, corner);
    const Vec3 a = mesh.vertices[ends[0]] + shift, b = mesh.vertices[ends[1]] + shift;
    const double from = bound.beyond(a), to = bound.beyond(b);
    const double snap = snap_share * std::min({shape.length_m, shape.width_m, norm(b - a)});
    if (from * to < 0 && std::min(std::abs(from), std::abs(to)) > snap)
      cuts.emplace(ends, std::vector{from / (from - to)});
  }
}

/// One round of cuts along one bound of each gap; false if there was nothing to cut.
bool cut(MatchedTemplates& templates, const std::vector<FittedGap>& gaps, std::size_t bound) {
  const Model& model = templates.model();
  std::vector<EdgeCuts> cuts(templates.size());
  for (const auto& [array, mesh, shape] : gaps) {
    const std::vector<HalfSpace> bounds = shape.bounds();
    const std::optional<Lattice>& lattice = model.arrays[array].lattice;
    for (int index = 0; bound < bounds.size() && index < templates.size(); ++index) {
      if (templates.array_of(index) != array) continue;
      const bool is_own = index == template_index(model, array, mesh);
      const TemplateMesh& source = templates.source(index);
      for (int neighbour = 0; neighbour < 9; ++neighbour) {
        const Site step{neighbour % 3 - 1, neighbour / 3 - 1};
        if (!lattice && step != Site{}) continue;
        const Vec3 shift = lattice.value_or(Lattice{}).offset(step);
        for (int t = 0; t < std::ssize(source.sides); ++t) {
          const bool is_cell = source.sides[t] == Site{} && step == Site{};
          if (is_cell ? is_own : is_neighbour(source.sides[t], step))
            add_cuts(shape, bounds[bound], source.mesh, t, shift, cuts[index]);
        }
      }
    }
  }
  if (std::ranges::all_of(cuts, &EdgeCuts::empty)) return false;
  templates.split(cuts);
  return true;
}

std::vector<std::string> notes_on(const Model& model, const PortSpec& spec, const GapShape& shape) {
  std::vector<std::string> notes;
  if (spec.has_default_gap) {
    notes.push_back(fmt::format(
        "{}: a delta gap has no limit on finer meshes{}, so the gap is taken to be {} long. The "
        "key "
        "gap gives it another length.",
        spec.where, model.stack.bodies.empty() ? "" : ", and no meaning on a body's surface",
        model.describe_length(shape.length_m)));
  }
  if (shape.is_moved) {
    notes.push_back(fmt::format(
        "{}: the metal ends at the port's line, so the gap starts there, and is centred at {}.",
        spec.where, model.describe(shape.centre)));
  }
  return notes;
}

}  // namespace

bool has_finite_gap(const Model& model) {
  for (const ArraySpec& array : model.arrays) {
    for (const CellKind& kind : array.kinds) {
      if (std::ranges::any_of(kind.ports, [](const PortSpec& p) { return p.gap_m.has_value(); }))
        return true;
    }
  }
  return false;
}

MatchedTemplates fit_gaps(const Model& model, Observer& observer) {
  Model restated = model;
  Draft draft{restated};
  place_parts(draft);
  const FiniteGaps found(draft);
  std::vector<FittedGap> gaps;
  std::set<std::string> told;
  for (int index = 0; index < std::ssize(model.arrays); ++index) {
    ArraySpec& array = restated.arrays[index];
    for (auto& [mesh, ports] : array.kinds) {
      for (PortSpec& spec : ports) {
        const std::vector<Triangle> metal = found.metal_near(spec);
        if (metal.empty()) continue;
        const GapShape shape =
            fitted_shape(spec, metal, array.meshes[mesh].origin == TemplateMesh::element);
        for (const std::string& note : notes_on(model, spec, shape)) {
          if (told.insert(note).second) observer.note(note);
        }
        restate(spec, shape);
        gaps.push_back({index, mesh, shape});
      }
    }
  }
  MatchedTemplates templates(restated, draft.structure.lattice, draft.structure.tolerance_m);
  // An edge takes one cut in a round, so gaps that share one need several.
  constexpr int most_rounds = 8;
  for (std::size_t bound = 0; bound < 4; ++bound) {
    for (int round = 0; round < most_rounds && cut(templates, gaps, bound);) ++round;
  }
  return templates;
}

}  // namespace ninefold
