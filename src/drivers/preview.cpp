#include "drivers/preview.hpp"

#include <fmt/format.h>

#include "analysis/surface_currents.hpp"
#include "files/formats/vtu.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

std::string preview_file(const Structure& structure, const std::string& where) {
  const std::vector<Index> first_triangle = first_triangles(structure);
  if (first_triangle.back() > max_preview_triangles) {
    throw InputError(where, fmt::format("the arrays have {} triangles, and the limit of a preview "
                                        "is {}. Preview a smaller count.",
                                        first_triangle.back(), max_preview_triangles));
  }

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

  std::vector<VtuField> fields = part_fields(structure);
  fields.push_back({"port", 1, std::move(ports)});
  return vtu_file(placed_mesh(structure), {}, fields);
}

}  // namespace ninefold
