#include "analysis/mesh_indicator.hpp"

#include <mutex>
#include <numeric>

#include "core/parallel.hpp"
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
  std::vector<std::map<int, std::vector<int>>> shared_edges;  // all their corners, by the first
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
      if (shared.contains(corners[0])) {
        shared[corners[0]] = corners;
        continue;
      }
      std::vector<Wing> wings;
      wings.reserve(corners.size());
      for (const int corner : corners) wings.push_back({component.first_part, corner});
      add_terms(wings, terms);
    }
  }
  for (std::size_t joint = 0; joint < structure.dofs.joints.size(); ++joint) {
    std::vector<Wing> wings;
    for (std::size_t i = 0; const Index half : structure.dofs.joints[joint]) {
      const Site step = structure.periodicity ? structure.periodicity->joints[joint][i++] : Site{};
      const auto [part, component, function] = structure.locate(half);
      const int first = structure.components[component].basis.functions[function].plus;
      for (const int corner : shared_edges[component].at(first))
        wings.push_back({part, corner, step});
    }
    add_terms(wings, shared_);
  }
}

void MeshIndicator::add_terms(std::span<const Wing> wings, std::vector<Term>& terms) const {
  using namespace tuning;
  std::vector<Vec3> alongs, outwards;
  std::vector<double> heights;
  double length = 0;
  for (const auto [part, corner, step] : wings) {
    const Triangle own = structure_.component_of(structure_.parts[part]).mesh.triangle(corner / 3);
    const Vec3 start = own[(corner + 1) % 3], apex = own[corner % 3] - start;
    length = own.side(corner % 3);
    alongs.push_back((own[(corner + 2) % 3] - start) / length);
    const Vec3 up = apex - dot(apex, alongs.back()) * alongs.back();
    outwards.push_back(unit(up));
    heights.push_back(norm(up));
  }
  // In a wedge of angle a the charge goes as r^(pi / a - 1). A rim has the strength 1.
  const double wedge = widest_wedge(outwards, alongs[0]);
  const double strength = square(2 * std::max(0.0, 1 - pi / wedge));
  const bool is_sharp = wedge > pi + radians(crease_from_deg);

  for (std::size_t i = 0; i < wings.size(); ++i) {
    Term term{wings[i], wings[i]};
    const double beside = strength * length * square(heights[i]);
    if (is_sharp) add_singular_terms(wings[i], strength, terms);
    if (!is_sharp) term.smooth = rim_weight * beside;
    if (wings.size() == 2 && !is_sharp) {
      term.other = wings[1 - i];
      term.sign = dot(alongs[0], alongs[1]) > 0 ? 1 : -1;
      term.jump = jump_weight * length * heights[0] * heights[1] * 2 / 9;
    }
    const Component& component = structure_.component_of(structure_.parts[wings[i].part]);
    const Mesh& source = model_.arrays[component.array].meshes[component.source].mesh;
    const auto bulge = source.bulges.find(ends_facing(
        source, 3 * component.source_triangles[wings[i].corner / 3] + wings[i].corner % 3));
    if (bulge != source.bulges.end()) {
      // An edge's bulge lifts its triangle by a third of it, and moves a rim by two thirds.
      const double lift = std::abs(dot(bulge->second, cross(alongs[i], outwards[i]))) / 3;
      const double shift = 2 * std::abs(dot(bulge->second, outwards[i])) / 3;
      term.curved = lift * length * heights[i] / 2 + rim_force * beside * shift / heights[i];
    }
    terms.push_back(term);
  }
}

void MeshIndicator::add_singular_terms(Wing wing, double strength, std::vector<Term>& terms) const {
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
    terms.push_back({.wing = wing,
                     .other = {wing.part, corner},
                     .singular = share * tuning::rim_weight * strength * triangle.area() * width});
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

MeshIndicator::Densities MeshIndicator::densities(const Part& part, ConstMatrixView currents,
                                                  Index row) const {
  const Mesh& mesh = structure_.component_of(part).mesh;
  const std::vector<Complex> corners = corner_currents(structure_, part, currents, row);
  Densities result;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    const Triangle triangle = mesh.triangle(t);
    const Complex* own = &corners[3 * t];
    const double area = triangle.area();
    result.charge.push_back((own[0] + own[1] + own[2]) / area);
    for (int i = 0; i < 3; ++i) {
      const Vec3 start = triangle[(i + 1) % 3], end = triangle[(i + 2) % 3];
      const Vec3 middle = (start + end) / 2, along = unit(end - start) / (2 * area);
      Complex current = 0;
      for (int j = 0; j < 3; ++j) current += dot(middle - triangle[j], along) * own[j];
      result.along.push_back(current);
    }
  }
  return result;
}

std::vector<TemplateErrors> MeshIndicator::of_row(double k, ConstMatrixView currents, Index row,
                                                  Vec3 bloch) const {
  std::vector<TemplateErrors> errors;
  errors.reserve(inner_.size());
  for (const Component& component : structure_.components)
    errors.push_back(no_errors(component.mesh));
  std::vector<Densities> all;
  all.reserve(structure_.parts.size());
  for (const Part& part : structure_.parts) all.push_back(densities(part, currents, row));

  const auto energy = [&](Complex charge, Complex along) {
    return eta0 * (std::norm(charge) / k + k * std::norm(along));
  };
  const auto add = [&](const Term& term, int later_part) {
    const Densities &own = all[term.wing.part + later_part],
                    &other = all[term.other.part + later_part];
    const int corner = term.wing.corner, facing = term.other.corner;
    const Complex charge = own.charge[corner / 3], along = own.along[corner];
    const Site step = term.other.step - term.wing.step;
    const Complex phase =
        step == Site{} ? 1 : std::polar(1.0, -dot(bloch, structure_.lattice.offset(step)));
    const Complex other_charge = phase * other.charge[facing / 3],
                  other_along = phase * other.along[facing];
    TemplateErrors& to = errors[structure_.parts[term.wing.part].component];
    to.singular[corner] += term.singular * energy(other_charge, other_along);
    to.smooth[corner] += term.smooth * energy(charge, along) +
                         term.jump * energy(charge - other_charge, along - term.sign * other_along);
    to.curved[corner / 3] += term.curved * energy(charge, along);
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
