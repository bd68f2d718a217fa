#include "physics/fields/near_field.hpp"

#include <gtest/gtest.h>

#include "support/matrices.hpp"
#include "support/models.hpp"

namespace ninefold::test {
namespace {

/// Every triangle by one high rule, with no grid and no halving.
std::array<Complex, field_parts> plain_field(const Structure& structure, double k,
                                             ConstMatrixView currents, Vec3 point) {
  FieldSums sums{};
  const TriangleRule& rule = triangle_rule(18);
  for (const Part& part : structure.parts) {
    const std::vector<Complex> amperes = corner_currents(structure, part, currents, 0);
    for (std::size_t corner = 0; corner < amperes.size(); ++corner) {
      const Triangle triangle = structure.component_of(part).mesh.triangle(corner / 3);
      for (int i = 0; i < rule.count; ++i) {
        const Vec3 place = triangle[0] + offset_at(triangle, rule.u[i], rule.v[i]),
                   arm = (place - triangle[corner % 3]) / 2;
        const Complex own = rule.weight[i] * amperes[corner];
        const CurrentElement element{{own * arm.x, own * arm.y, own * arm.z}, own};
        add_uniform_fields(k, 1 / square(k), point - place - structure.lattice.offset(part.site),
                           {&element, 1}, &sums);
      }
    }
  }
  const auto [e, h] = sums;
  const Complex factor(0, -k * eta0);
  return {factor * e[0], factor * e[1], factor * e[2], h[0], h[1], h[2]};
}

TEST(NearField, GridsAndHalvedTrianglesGiveThePlainSum) {
  const Structure structure = structure_of(connected_array({3, 2}, 8));
  const double hertz = 0.5 * speed_of_light;
  Matrix currents = random_matrix(1, structure.coefficients(), 3);
  structure.dofs.close(currents.view());
  const std::vector<Vec3> points{{0.3, 0.8, 0.08}, {1.4, 0.2, 0.9}, {-1.2, 0.7, 0.1}, {2, 9, 4}};
  const Matrix fields = NearField(structure, hertz, points)(currents, {});
  for (Index i = 0; i < std::ssize(points); ++i) {
    const auto plain = plain_field(structure, wavenumber(hertz), currents, points[i]);
    for (const Index first : {0, 3}) {
      const ConstMatrixView right{plain.data() + first, 1, 3, 1};
      EXPECT_LT(largest_difference(fields.view().columns(field_parts * i + first, 3), right),
                1e-3 * largest_entry(right))
          << i;
    }
  }
}

}  // namespace
}  // namespace ninefold::test
