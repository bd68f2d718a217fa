#include "study/preview.hpp"

#include <fmt/core.h>

#include "ninefold/errors.hpp"
#include "output/vtu.hpp"

namespace ninefold {

std::string preview_file(const Structure& structure, const std::string& where) {
  std::vector<Index> first_triangle{0};
  for (const Part& part : structure.parts) {
    first_triangle.push_back(first_triangle.back() +
                             std::ssize(structure.component_of(part).mesh.triangles));
  }
  if (first_triangle.back() > max_preview_triangles) {
    throw InputError(where, fmt::format("the arrays have {} triangles, and the limit of a preview "
                                        "is {}. Preview a smaller count.",
                                        first_triangle.back(), max_preview_triangles));
  }

  Mesh mesh;
  std::vector<int> places, arrays, parts, ports(first_triangle.back());
  for (int number = 1; const Part& part : structure.parts) {
    const Component& component = structure.component_of(part);
    const int base = static_cast<int>(mesh.vertices.size());
    for (const Vec3 vertex : component.mesh.vertices) {
      mesh.vertices.push_back(vertex + structure.lattice.offset(part.site));
    }
    for (const auto& [a, b, c] : component.mesh.triangles) {
      mesh.triangles.push_back({base + a, base + b, base + c});
    }
    places.resize(mesh.triangles.size(), component.place);
    arrays.resize(mesh.triangles.size(), component.array + 1);
    parts.resize(mesh.triangles.size(), number++);
  }

  const auto mark = [&](const Gap& gap, int number) {
    for (const Gap::Term& term : gap.terms) {
      const int index = structure.part_of(term.coefficient);
      const Part& part = structure.parts[index];
      const Function function =
          structure.component_of(part).functions[term.coefficient - part.first];
      for (const int corner : {function.plus, function.minus}) {
        if (corner != Function::none) ports[first_triangle[index] + corner / 3] = number;
      }
    }
  };
  for (const Gap& load : structure.loads) mark(load, -1);
  for (int number = 1; const Gap& port : structure.ports) mark(port, number++);

  return vtu_file(mesh, {},
                  {{"component", 1, std::move(places)},
                   {"array", 1, std::move(arrays)},
                   {"part", 1, std::move(parts)},
                   {"port", 1, std::move(ports)}});
}

}  // namespace ninefold
