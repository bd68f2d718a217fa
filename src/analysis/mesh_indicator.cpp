#include "analysis/mesh_indicator.hpp"

#include <mutex>
#include <numeric>
#include <set>

#include "core/parallel.hpp"
#include "physics/medium_currents.hpp"
#include "tuning/mesh_model.hpp"

namespace ninefold {
namespace {

/// The widest angle between half planes that leave an edge in these directions.
double widest_wedge(const std::vector<Vec3>& outwards, Vec3 along) {
  std::vector<double> angles;
  angles.reserve(outwards.size());
  for (const Vec3 way : outwards)
    angles.push_back(std::atan2(dot(cross(outwards[0], way), along), dot(outwards[0], way)));
  std::ranges::sort(angles);
  double widest = 2 * pi + angles.front() - angles.back();
  for (std::size_t i = 1; i < angles.size(); ++i)
    widest = std::max(widest, angles[i] - angles[i - 1]);
  return widest;
}

/// A triangle as seen from the edge that faces a corner.
struct Flap {
  Vec3 along, outwards;
  double length, height;

  Flap(const Mesh& mesh, int corner) {
    const Triangle own = mesh.triangle(corner / 3);
    const Vec3 start = own[(corner + 1) % 3], apex = own[corner % 3] - start;
    length = own.side(corner % 3);
    along = (own[(corner + 2) % 3] - start) / length;
    const Vec3 up = apex - dot(apex, along) * along;
    outwards = unit(up);
    height = norm(up);
  }
};

/// |a - b| / |a + b| of a face's two permittivities or permeabilities. Metal has 1.
double contrast(const Stack& stack, Face face, Complex Body::* material) {
  if (face.is_metal) return 1;
  const Complex a = stack.medium(face.front).*material, b = stack.medium(face.back).*material;
  return std::abs(a - b) / std::abs(a + b);
}

/// One kind of current in one medium: div J [A/m^2] of each triangle of a part, and J [A/m] along
/// the middle of each corner's edge.
struct Densities {
  int medium;
  bool is_magnetic;
  EnergyWeights weights;
  std::vector<Complex> charge, along;

  Densities(const Stack& stack, const Mesh& mesh, const MediumCurrents& currents, bool of_magnetic)
      : medium(currents.medium),
        is_magnetic(of_magnetic),
        weights(EnergyWeights::of(stack.medium(medium), of_magnetic)),
        charge(mesh.triangles.size()),
        along(3 * mesh.triangles.size()) {
    const std::vector<Complex>& corners = is_magnetic ? currents.magnetic : currents.electric;
    for (std::size_t t = 0; 3 * t < corners.size(); ++t) {
      // On metal only a gap has a magnetic current, which is exact.
      if (is_magnetic && mesh.face(t).is_metal) continue;
      const Triangle triangle = mesh.triangle(t);
      const Complex* own = &corners[3 * t];
      const double area = triangle.area();
      charge[t] = (own[0] + own[1] + own[2]) / area;
      for (int i = 0; i < 3; ++i) {
        const Vec3 start = triangle[(i + 1) % 3], end = triangle[(i + 2) % 3];
        const Vec3 middle = (start + end) / 2, way = unit(end - start) / (2 * area);
        for (int j = 0; j < 3; ++j) along[3 * t + i] += dot(middle - triangle[j], way) * own[j];
      }
    }
  }

  /// u of such a charge and current, with a share of what H stores.
  [[nodiscard]] double energy(double k, Complex own_charge, Complex own_along,
                              double magnetic_share = 1) const {
    return eta0 * ((is_magnetic ? magnetic_share : 1) * weights.charge * std::norm(own_charge) / k +
                   (is_magnetic ? 1 : magnetic_share) * weights.current * k * std::norm(own_along));
  }
};

std::vector<Densities> densities_of(const Structure& structure, const Part& part,
                                    ConstMatrixView currents, Index row) {
  std::vector<Densities> all;
  const Mesh& mesh = structure.component_of(part).mesh;
  for (const MediumCurrents& own : medium_currents(structure, part, currents, row)) {
    all.emplace_back(structure.stack, mesh, own, false);
    if (!structure.stack.bodies.empty()) all.emplace_back(structure.stack, mesh, own, true);
  }
  return all;
}

TemplateErrors no_errors(const Mesh& mesh) {
  const std::size_t count = mesh.triangles.size();
  return {std::vector<double>(3 * count), std::vector<double>(3 * count),
          std::vector<double>(count)};
}

double sum_of(const TemplateErrors& errors) {
  double sum = 0;
  for (const auto* values : {&errors.singular, &errors.smooth, &errors.curved})
    sum += std::reduce(values->begin(), values->end());
  return sum;
}

/// Raises a template's errors to `scale` times those of one of its components.
void raise(TemplateErrors& errors, const Component& component, const TemplateErrors& own,
           double scale) {
  const auto lift = [&](double& value, double other) { value = std::max(value, scale * other); };
  for (int t = 0; const int source : component.source_triangles) {
    for (int i = 0; i < 3; ++i) {
      lift(errors.singular[3 * source + i], own.singular[3 * t + i]);
      lift(errors.smooth[3 * source + i], own.smooth[3 * t + i]);
    }
    lift(errors.curved[source], own.curved[t++]);
  }
}

}  // namespace

MeshIndicator::MeshIndicator(const Model& model, const Structure& structure)
    : model_(model), structure_(structure) {
  std::vector<std::map<int, std::vector<int>>> shared_edges;
  for (const Component& component : structure.components) {
    auto& corners_at = corners_at_.emplace_back(component.mesh.vertices.size());
    for (int corner = 0; corner < 3 * std::ssize(component.mesh.triangles); ++corner)
      corners_at[component.mesh.triangles[corner / 3][corner % 3]].push_back(corner);
    auto& shared = shared_edges.emplace_back();
    for (Index f = component.basis.whole_count; f < component.size(); ++f)
      shared[component.basis.functions[f].plus] = {};
    auto& terms = inner_.emplace_back();
    for (const auto& [ends, corners] : find_edges(component.mesh)) {
      // With its image, metal that stands on the ground has no rim there.
      if (structure.is_on_ground(component.mesh, ends)) continue;
      if (std::ranges::any_of(corners, [&](int corner) { return shared.contains(corner); })) {
        for (const int corner : corners) shared[corner] = corners;
        continue;
      }
      std::vector<Wing> wings;
      wings.reserve(corners.size());
      for (const int corner : corners) wings.push_back({component.first_part, corner});
      add_terms(wings, terms);
    }
  }
  add_joints(shared_edges);
}

void MeshIndicator::add_joints(const std::vector<std::map<int, std::vector<int>>>& shared) {
  // With bodies an edge has several joints, of which the largest has the most wings.
  const auto& joints = structure_.dofs.joints;
  std::vector<std::size_t> order(joints.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t joint) { return joints[joint].size(); });
  std::set<std::pair<int, int>> seen;
  for (const std::size_t joint : order) {
    std::vector<Wing> wings;
    bool is_new = true;
    for (std::size_t i = 0; const Index half : joints[joint]) {
      const Site step =
          structure_.periodicity ? structure_.periodicity->joints[joint][i++] : Site{};
      const auto [part, component, function] = structure_.locate(half);
      const std::vector<int>& corners =
          shared[component].at(structure_.components[component].basis.functions[function].plus);
      is_new &= seen.emplace(part, corners.front()).second;
      for (const int corner : corners) wings.push_back({part, corner, step});
    }
    if (is_new) add_terms(wings, shared_);
  }
}

/// In a wedge of angle a between metal the charge goes as r^(pi / a - 1). That power is less by
/// about the contrast where a dielectric makes the wedge.
MeshIndicator::Strength MeshIndicator::strength_of(std::span<const Wing> wings) const {
  const bool has_metal =
      std::ranges::any_of(wings, [&](Wing wing) { return face_of(wing).is_metal; });
  std::vector<Vec3> outwards;
  double electric = 0, magnetic = 0;
  for (const Wing wing : wings) {
    if (has_metal && !face_of(wing).is_metal) continue;
    outwards.push_back(Flap(mesh_of(wing), wing.corner).outwards);
    electric = std::max(electric, contrast(structure_.stack, face_of(wing), &Body::permittivity));
    magnetic = std::max(magnetic, contrast(structure_.stack, face_of(wing), &Body::permeability));
  }
  const double wedge = widest_wedge(outwards, Flap(mesh_of(wings[0]), wings[0].corner).along);
  const double power = 2 * std::max(0.0, 1 - pi / wedge);
  return {square(power * electric), square(power * magnetic),
          wedge > pi + radians(tuning::crease_from_deg) && electric + magnetic > 0};
}

void MeshIndicator::add_terms(std::span<const Wing> wings, std::vector<Term>& terms) const {
  std::map<int, std::vector<Wing>> by_medium;
  for (const Wing wing : wings) {
    const Face face = face_of(wing);
    by_medium[face.front].push_back(wing);
    if (face.parts_media()) by_medium[face.back].push_back(wing);
  }
  const Strength strength = strength_of(wings);
  for (const auto& [medium, own] : by_medium) add_terms(own, medium, strength, terms);
}

void MeshIndicator::add_terms(std::span<const Wing> wings, int medium, Strength strength,
                              std::vector<Term>& terms) const {
  using namespace tuning;
  for (std::size_t i = 0; i < wings.size(); ++i) {
    const Flap flap(mesh_of(wings[i]), wings[i].corner);
    Term term{wings[i], wings[i], medium};
    const double beside =
        std::max(strength.electric, strength.magnetic) * flap.length * square(flap.height);
    if (strength.is_sharp) add_singular_terms(wings[i], medium, strength, terms);
    if (!strength.is_sharp) term.smooth = rim_weight * beside;
    if (wings.size() == 2 && !strength.is_sharp) {
      term.other = wings[1 - i];
      const Flap other(mesh_of(term.other), term.other.corner);
      term.sign = dot(flap.along, other.along) > 0 ? 1 : -1;
      term.jump = jump_weight * flap.length * flap.height * other.height * 2 / 9;
    }
    const Component& component = structure_.component_of(structure_.parts[wings[i].part]);
    const Mesh& source = model_.arrays[component.array].meshes[component.source].mesh;
    const auto bulge = source.bulges.find(ends_facing(
        source, 3 * component.source_triangles[wings[i].corner / 3] + wings[i].corner % 3));
    if (bulge != source.bulges.end()) {
      // An edge's bulge lifts its triangle by a third of it, and moves a rim by two thirds.
      const double lift = std::abs(dot(bulge->second, cross(flap.along, flap.outwards))) / 3;
      const double shift = 2 * std::abs(dot(bulge->second, flap.outwards)) / 3;
      const Face face = face_of(wings[i]);
      const double force = std::max(contrast(structure_.stack, face, &Body::permittivity),
                                    contrast(structure_.stack, face, &Body::permeability));
      term.curved =
          force * lift * flap.length * flap.height / 2 + rim_force * beside * shift / flap.height;
    }
    terms.push_back(term);
  }
}

void MeshIndicator::add_singular_terms(Wing wing, int medium, Strength strength,
                                       std::vector<Term>& terms) const {
  const int component = structure_.parts[wing.part].component;
  const Mesh& mesh = structure_.components[component].mesh;
  const Ends ends = ends_facing(mesh, wing.corner);
  const Vec3 start = mesh.vertices[ends[0]], along = unit(mesh.vertices[ends[1]] - start);
  const auto outwards = [&](Vec3 point) {
    return point - start - dot(point - start, along) * along;
  };
  const Triangle own = mesh.triangle(wing.corner / 3);
  const auto add = [&](int corner, double share) {
    const Triangle triangle = mesh.triangle(corner / 3);
    const double longest = std::max({triangle.side(0), triangle.side(1), triangle.side(2)});
    const double width =
        2 * triangle.area() / (corner == wing.corner ? own.side(corner % 3) : longest);
    const double most = std::max(strength.electric, strength.magnetic);
    terms.push_back({.wing = wing,
                     .other = {wing.part, corner},
                     .medium = medium,
                     .singular = share * tuning::rim_weight * most * triangle.area() * width,
                     .magnetic_share = strength.magnetic / most});
  };
  add(wing.corner, 1);
  for (const int end : ends) {
    for (const int corner : corners_at_[component][end]) {
      const Vec3 way = outwards(mesh.triangle(corner / 3).centroid());
      // Those on the wing's own sheet. The rim's next edge takes their other half.
      if (corner / 3 != wing.corner / 3 && dot(unit(way), unit(outwards(own.centroid()))) > 0.8)
        add(corner, 0.5);
    }
  }
}

std::vector<TemplateErrors> MeshIndicator::of_row(double k, ConstMatrixView currents, Index row,
                                                  Vec3 bloch) const {
  std::vector<TemplateErrors> errors;
  errors.reserve(inner_.size());
  for (const Component& component : structure_.components)
    errors.push_back(no_errors(component.mesh));
  std::vector<std::vector<Densities>> all;
  all.reserve(structure_.parts.size());
  for (const Part& part : structure_.parts)
    all.push_back(densities_of(structure_, part, currents, row));

  const auto add_kind = [&](const Term& term, const Densities& own, const Densities& other) {
    const int corner = term.wing.corner, facing = term.other.corner;
    const Complex charge = own.charge[corner / 3], along = own.along[corner];
    const Site step = term.other.step - term.wing.step;
    const Complex phase =
        step == Site{} ? 1 : std::polar(1.0, -dot(bloch, structure_.lattice.offset(step)));
    const Complex other_charge = phase * other.charge[facing / 3],
                  other_along = phase * other.along[facing];
    TemplateErrors& to = errors[structure_.parts[term.wing.part].component];
    to.singular[corner] +=
        term.singular * own.energy(k, other_charge, other_along, term.magnetic_share);
    to.smooth[corner] +=
        term.smooth * own.energy(k, charge, along) +
        term.jump * own.energy(k, charge - other_charge, along - term.sign * other_along);
    to.curved[corner / 3] += term.curved * own.energy(k, charge, along);
  };
  const auto add = [&](const Term& term, int later_part) {
    const auto &own = all[term.wing.part + later_part], &others = all[term.other.part + later_part];
    auto other = std::ranges::find(others, term.medium, &Densities::medium);
    for (const Densities& kind : own) {
      if (kind.medium == term.medium) add_kind(term, kind, *other++);
    }
  };
  for (std::size_t c = 0; c < inner_.size(); ++c) {
    for (int part = 0; part < structure_.components[c].part_count; ++part) {
      for (const Term& term : inner_[c]) add(term, part);
    }
  }
  for (const Term& term : shared_) add(term, 0);
  return errors;
}

std::vector<double> MeshIndicator::operator()(double frequency_hz, ConstMatrixView currents,
                                              std::span<const double> scales,
                                              std::vector<TemplateErrors>* errors,
                                              Vec3 bloch) const {
  if (errors != nullptr && errors->empty()) {
    for (const ArraySpec& array : model_.arrays) {
      for (const TemplateMesh& source : array.meshes) errors->push_back(no_errors(source.mesh));
    }
  }
  std::vector<double> totals(currents.rows);
  std::mutex raising;
  parallel_for(currents.rows, [&](Index row) {
    const std::vector<TemplateErrors> own = of_row(wavenumber(frequency_hz), currents, row, bloch);
    const std::scoped_lock lock(raising);
    for (std::size_t c = 0; c < own.size(); ++c) {
      const Component& component = structure_.components[c];
      totals[row] += scales[row] * sum_of(own[c]);
      if (errors == nullptr) continue;
      raise((*errors)[template_index(model_, component.array, component.source)], component, own[c],
            scales[row]);
    }
  });
  return totals;
}

}  // namespace ninefold
