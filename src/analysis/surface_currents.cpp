#include "analysis/surface_currents.hpp"

#include "mesh/box_tree.hpp"

namespace ninefold {
namespace {

/// At the centroids of all parts' triangles, the sum of the terms that each component gives.
std::vector<CurrentDensity> centroid_sums(const Structure& structure, ConstMatrixView currents,
                                          const auto& terms_of) {
  std::vector<CurrentDensity> result;
  for (const Component& component : structure.components) {
    const Mesh& mesh = component.mesh;
    const std::vector<CornerTerm> terms = terms_of(component);
    for (const Part& part :
         std::span(structure.parts).subspan(component.first_part, component.part_count)) {
      const std::vector<Complex> corners =
          corner_sums(terms, mesh, currents.columns(part.first, component.size()));
      for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
        const Triangle triangle = mesh.triangle(t);
        CurrentDensity& density = result.emplace_back();
        for (int corner = 0; corner < 3; ++corner) {
          const Vec3 shape = (triangle.centroid() - triangle[corner]) / (2 * triangle.area());
          for (int axis = 0; axis < 3; ++axis)
            density[axis] += shape[axis] * corners[3 * t + corner];
        }
      }
    }
  }
  return result;
}

std::vector<CurrentDensity> metal_currents(const Structure& structure, ConstMatrixView currents) {
  return centroid_sums(structure, currents,
                       [](const Component& own) { return own.basis.metal_terms(own.mesh); });
}

std::vector<CurrentDensity> interface_currents(const Structure& structure, ConstMatrixView currents,
                                               std::vector<CornerTerm> Sheet::* kind) {
  return centroid_sums(structure, currents, [&](const Component& component) {
    std::vector<CornerTerm> terms;
    for (const Sheet& sheet : component.basis.sheets) {
      std::ranges::copy_if(sheet.*kind, std::back_inserter(terms), [&](const CornerTerm& term) {
        const Face face = component.mesh.face(term.corner / 3);
        return !face.is_metal && sheet.medium == std::min(face.front, face.back);
      });
    }
    return terms;
  });
}

std::vector<CurrentDensity> vertex_currents(const Mesh& mesh,
                                            const std::vector<CurrentDensity>& on_triangles) {
  std::vector<double> areas(mesh.vertices.size());
  std::vector<CurrentDensity> result(mesh.vertices.size());
  for (std::size_t triangle = 0; triangle < mesh.triangles.size(); ++triangle) {
    if (!mesh.face(triangle).is_metal) continue;
    const double area = mesh.triangle(triangle).area();
    for (const int vertex : mesh.triangles[triangle]) {
      areas[vertex] += area;
      for (int axis = 0; axis < 3; ++axis) {
        result[vertex][axis] +=
            area / areas[vertex] * (on_triangles[triangle][axis] - result[vertex][axis]);
      }
    }
  }
  return result;
}

/// The corners that stand for a function of a gap. Where the gap has functions of its own, they
/// are those of its field on metal.
std::vector<int> corners_of(const Component& component, int function) {
  const BasisSpace& basis = component.basis;
  const auto link = std::ranges::find(basis.links, function, &Link::second);
  if (link == basis.links.end() || link->first + 1 != function)
    return {basis.functions[function].plus, basis.functions[function].minus};
  std::vector<int> corners;
  for (const Sheet& sheet : basis.sheets) {
    for (const CornerTerm& term : sheet.magnetic) {
      if (term.function == link->first && component.mesh.face(term.corner / 3).is_metal)
        corners.push_back(term.corner);
    }
  }
  return corners;
}

}  // namespace

Mesh placed_mesh(const Structure& structure) {
  Mesh result;
  for (const Part& part : structure.parts) {
    const Mesh& mesh = structure.component_of(part).mesh;
    const int base = static_cast<int>(result.vertices.size());
    for (const Vec3 vertex : mesh.vertices)
      result.vertices.push_back(vertex + structure.lattice.offset(part.site));
    for (const auto& [a, b, c] : mesh.triangles)
      result.triangles.push_back({base + a, base + b, base + c});
    for (std::size_t t = 0; !structure.stack.bodies.empty() && t < mesh.triangles.size(); ++t)
      result.faces.push_back(mesh.face(t));
  }
  return result;
}

Mesh welded_mesh(const Structure& structure) {
  Mesh result = placed_mesh(structure);
  std::vector<Bounds> points;
  points.reserve(result.vertices.size());
  for (const Vec3 vertex : result.vertices) points.push_back({vertex, vertex});
  result.vertices.clear();
  const BoxTree tree(points);
  std::vector<int> welded(points.size(), -1);
  for (std::size_t point = 0; point < points.size(); ++point) {
    if (welded[point] >= 0) continue;
    const int vertex = welded[point] = static_cast<int>(result.vertices.size());
    result.vertices.push_back(points[point].low);
    tree.near(points[point], structure.tolerance_m, [&](int other) {
      if (welded[other] < 0) welded[other] = vertex;
    });
  }
  for (auto& triangle : result.triangles) {
    for (int& vertex : triangle) vertex = welded[vertex];
  }
  return result;
}

std::vector<Index> first_triangles(const Structure& structure) {
  std::vector<Index> first{0};
  for (const Part& part : structure.parts)
    first.push_back(first.back() + std::ssize(structure.component_of(part).mesh.triangles));
  return first;
}

MeshCurrents::MeshCurrents(const Structure& structure, const Mesh& welded, ConstMatrixView currents)
    : on_metal(metal_currents(structure, currents)),
      on_vertices(vertex_currents(welded, on_metal)) {
  if (structure.stack.bodies.empty()) return;
  electric = interface_currents(structure, currents, &Sheet::electric);
  magnetic = interface_currents(structure, currents, &Sheet::magnetic);
  for (CurrentDensity& density : magnetic) {
    for (Complex& value : density) value *= Complex(0, eta0);
  }
}

bool has_metal(const Structure& structure) {
  return std::ranges::any_of(structure.components, [](const Component& component) {
    return component.mesh.faces.empty() ||
           std::ranges::any_of(component.mesh.faces, &Face::is_metal);
  });
}

std::vector<PartCurrents> part_currents(const Structure& structure, ConstMatrixView currents) {
  const bool of_metal = has_metal(structure);
  const std::vector<CurrentDensity> densities =
      of_metal ? metal_currents(structure, currents)
               : interface_currents(structure, currents, &Sheet::electric);
  std::vector<PartCurrents> result;
  for (auto density = densities.begin(); const Part& part : structure.parts) {
    const Mesh& mesh = structure.component_of(part).mesh;
    PartCurrents& own =
        result.emplace_back(PartCurrents{std::vector<double>(mesh.triangles.size())});
    double area = 0;
    for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
      const auto& [x, y, z] = *density++;
      own.squares[t] = std::norm(x) + std::norm(y) + std::norm(z);
      own.mean_square += mesh.triangle(t).area() * own.squares[t];
      if (mesh.face(t).is_metal == of_metal) area += mesh.triangle(t).area();
    }
    if (area > 0) own.mean_square /= area;
  }
  return result;
}

std::vector<int> gap_numbers(const Structure& structure) {
  const std::vector<Index> first_triangle = first_triangles(structure);
  std::vector<int> ports(first_triangle.back());
  const auto mark = [&](const Gap& gap, int number) {
    for (const GapTerm& term : gap.terms) {
      const int index = structure.part_of(term.coefficient);
      const Part& part = structure.parts[index];
      const auto function = static_cast<int>(term.coefficient - part.first);
      for (const int corner : corners_of(structure.component_of(part), function)) {
        if (corner != RwgFunction::none) ports[first_triangle[index] + corner / 3] = number;
      }
    }
  };
  for (const Gap& load : structure.loads) mark(load, -1);
  for (int number = 1; const Gap& port : structure.ports) mark(port, number++);
  return ports;
}

}  // namespace ninefold
