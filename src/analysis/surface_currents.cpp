#include "analysis/surface_currents.hpp"

#include "mesh/box_tree.hpp"

namespace ninefold {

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

std::vector<CurrentDensity> triangle_currents(const Structure& structure,
                                              ConstMatrixView currents) {
  std::vector<CurrentDensity> result;
  for (const Part& part : structure.parts) {
    const Mesh& mesh = structure.component_of(part).mesh;
    const std::vector<Complex> corners = corner_currents(structure, part, currents, 0);
    for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
      const Triangle triangle = mesh.triangle(t);
      CurrentDensity& density = result.emplace_back();
      for (int corner = 0; corner < 3; ++corner) {
        const Vec3 shape = (triangle.centroid() - triangle[corner]) / (2 * triangle.area());
        for (int axis = 0; axis < 3; ++axis) density[axis] += shape[axis] * corners[3 * t + corner];
      }
    }
  }
  return result;
}

std::vector<PartCurrents> part_currents(const Structure& structure, ConstMatrixView currents) {
  const std::vector<CurrentDensity> densities = triangle_currents(structure, currents);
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
      area += mesh.triangle(t).area();
    }
    own.mean_square /= area;
  }
  return result;
}

std::vector<CurrentDensity> vertex_currents(const Mesh& mesh,
                                            const std::vector<CurrentDensity>& on_triangles) {
  std::vector<double> areas(mesh.vertices.size());
  std::vector<CurrentDensity> result(mesh.vertices.size());
  for (std::size_t triangle = 0; triangle < mesh.triangles.size(); ++triangle) {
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

std::vector<int> gap_numbers(const Structure& structure) {
  const std::vector<Index> first_triangle = first_triangles(structure);
  std::vector<int> ports(first_triangle.back());
  const auto mark = [&](const Gap& gap, int number) {
    for (const GapTerm& term : gap.terms) {
      const int index = structure.part_of(term.coefficient);
      const Part& part = structure.parts[index];
      const RwgFunction function =
          structure.component_of(part).basis.functions[term.coefficient - part.first];
      for (const int corner : {function.plus, function.minus}) {
        if (corner != RwgFunction::none) ports[first_triangle[index] + corner / 3] = number;
      }
    }
  };
  for (const Gap& load : structure.loads) mark(load, -1);
  for (int number = 1; const Gap& port : structure.ports) mark(port, number++);
  return ports;
}

}  // namespace ninefold
