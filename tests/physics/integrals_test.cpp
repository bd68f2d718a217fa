#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <random>

#include "physics/block_integrator.hpp"
#include "physics/moments.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"
#include "support/plain.hpp"

namespace ninefold::test {
namespace {

/// Int Int 1 / R dS dS' [m^3]: at a low frequency the charges' term is all there is.
double static_integral(const Triangle& a, const Triangle& b, double accuracy) {
  constexpr double k = 1e-7;
  return -close_couplings(a, b, {k, accuracy, 1e-12})[0][0].imag() * 4 * pi * k / eta0 * a.area() *
         b.area();
}

double static_integral(const Mesh& first, const Mesh& second, double accuracy) {
  double sum = 0;
  for (std::size_t s = 0; s < first.triangles.size(); ++s) {
    for (std::size_t t = 0; t < second.triangles.size(); ++t) {
      sum += static_integral(first.triangle(s), second.triangle(t), accuracy);
    }
  }
  return sum;
}

/// The same for two a by b rectangles face to face, z apart, from the fourth antiderivative.
double facing_rectangles(double a, double b, double z) {
  const auto f = [z](double x, double y) {
    const double r = std::sqrt(x * x + y * y + z * z);
    double value = -(x * x + y * y - 2 * z * z) * r / 6 - x * y * z * std::atan2(x * y, z * r);
    if (x != 0 && y * y != z * z)
      value += (y * y - z * z) / 2 * x * std::asinh(x / std::hypot(y, z));
    if (y != 0 && x * x != z * z)
      value += (x * x - z * z) / 2 * y * std::asinh(y / std::hypot(x, z));
    return value;
  };
  return 4 * (f(a, b) - f(a, 0) - f(0, b) + f(0, 0));
}

TEST(TriangleRules, IntegrateMonomialsUpToTheirDegree) {
  for (const TriangleRule& rule : triangle_rules()) {
    for (int m = 0; m <= rule.degree; ++m) {
      const int n = rule.degree - m;
      double sum = 0;
      for (int i = 0; i < rule.count; ++i) {
        sum += rule.weight[i] * std::pow(rule.u[i], m) * std::pow(rule.v[i], n);
      }
      const double exact = 2 * std::tgamma(m + 1) * std::tgamma(n + 1) / std::tgamma(m + n + 3);
      EXPECT_NEAR(sum / exact, 1, 1e-11) << "degree " << rule.degree;
    }
  }
}

TEST(SingularIntegrals, SelfTermEqualsItsClosedFormEvenOnSlivers) {
  for (const Vec3 apex :
       {Vec3{0.5, 0.8, 0}, {0, 1, 0.3}, {1.7, 0.2, 0}, {0.4, 0.01, 0}, {0, 0.002, 0}}) {
    const Triangle triangle{{Vec3{0, 0, 0}, Vec3{1, 0, 0}, apex}};
    // (4 A^2 / 3) Sum ln(p / (p - 2 l)) / l over the sides l, for the perimeter p.
    const std::array sides{1.0, norm(apex), norm(apex - triangle[1])};
    const double perimeter = sides[0] + sides[1] + sides[2];
    double exact = 0;
    for (const double side : sides) exact += std::log(perimeter / (perimeter - 2 * side)) / side;
    exact *= 4 * square(triangle.area()) / 3;
    for (const double accuracy : {1e-4, 1e-7}) {
      EXPECT_NEAR(static_integral(triangle, triangle, accuracy) / exact, 1, 3 * accuracy) << apex.y;
    }
  }
}

TEST(SingularIntegrals, TouchingAndClosePairsSumToTheClosedFormOfRectangles) {
  for (const double width : {1.0, 0.05}) {
    for (const double gap : {0.0, 0.002, 0.05, 0.5}) {
      Mesh lower, upper;
      add_sheet(lower, {0, 0, 0}, {1, 0, 0}, {0, width, 0}, 2, 2);
      add_sheet(upper, {0, 0, gap}, {1, 0, 0}, {0, width, 0}, gap == 0 ? 2 : 1, 2);
      for (const double accuracy : {1e-4, 1e-7}) {
        EXPECT_NEAR(static_integral(lower, upper, accuracy) / facing_rectangles(1, width, gap), 1,
                    accuracy)
            << "width " << width << ", gap " << gap;
      }
    }
  }
}

TEST(SingularIntegrals, PolarRulesAndSubtractionAgreeOnAllMoments) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> jitter(-0.2, 0.2);
  const auto near = [&](Vec3 p) {
    return p + Vec3{jitter(random), jitter(random), jitter(random)};
  };
  for (int shared = 1; shared <= 3; ++shared) {
    const Triangle first{{near({0, 0, 0}), near({1, 0, 0}), near({0.4, 0.9, 0})}};
    const Triangle second{{first[0], shared > 1 ? first[1] : near({-0.8, 0.1, 0.4}),
                           shared > 2 ? first[2] : near({0.2, -0.6, 0.6})}};
    const double k = 1.5;
    Moments difference = touching_moments(first, second, touching_rule(shared, 5, 9), k);
    const double size = difference.size(1, 1);
    difference.add(subtracted_moments(first, second, k, 1e-8), -1);
    EXPECT_LT(difference.size(1, 1), 1e-7 * size) << shared << " shared corners";
  }
}

/// The matrix of a body by the scalar twin.
Matrix scalar_matrix(const Component& body, double k) {
  const Mesh& mesh = body.mesh;
  Matrix corners(3 * std::ssize(mesh.triangles), 3 * std::ssize(mesh.triangles));
  for (Index s = 0; s < std::ssize(mesh.triangles); ++s) {
    for (Index t = 0; t <= s; ++t) {
      std::array<int, 3> a{0, 1, 2}, b{0, 1, 2};
      int shared = 0;
      for (int i = 0; i < 3; ++i) {
        const auto found =
            std::ranges::find(b, mesh.triangles[s][i], [&](int j) { return mesh.triangles[t][j]; });
        if (found == b.end()) continue;
        std::swap(*std::ranges::find(a, i), a[shared]);
        std::swap(*found, b[shared++]);
      }
      const Triangle p = mesh.triangle(s), q = mesh.triangle(t);
      const CornerCouplings z =
          scalar_couplings({{p[a[0]], p[a[1]], p[a[2]]}}, {{q[b[0]], q[b[1]], q[b[2]]}}, shared, k);
      for (int i = 0; i < 9; ++i) {
        const Index row = 3 * s + a[i / 3], col = 3 * t + b[i % 3];
        corners(row, col) = corners(col, row) = z[i / 3][i % 3];
      }
    }
  }
  Matrix z(body.size(), body.size());
  for (Index i = 0; i < z.size(); ++i) {
    const RwgFunction &f = body.basis.functions[i % z.rows()],
                      &g = body.basis.functions[i / z.rows()];
    z.data()[i] = corners(f.plus, g.plus) - corners(f.plus, g.minus) - corners(f.minus, g.plus) +
                  corners(f.minus, g.minus);
  }
  return z;
}

TEST(VectorKernels, EqualTheScalarTwinOnEveryInstructionSet) {
  Mesh mesh;
  add_sheet(mesh, {0, 0, 0}, {1, 0, 0}, {0, 0.3, 0}, 7, 2);
  add_sheet(mesh, {3.0 / 7, 0, 0}, {0, 0.3, 0}, {0.05, 0, 0.3}, 2, 2);
  add_sheet(mesh, {4, 1, 2}, {0.3, 0, 0.1}, {0, 0.4, 0}, 3, 3);
  const Structure structure = structure_of({.arrays = {array_of(mesh)}});
  const double frequency_hz = 0.7 * speed_of_light;
  const Matrix expected = scalar_matrix(structure.components[0], wavenumber(frequency_hz));
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const double accuracy : {1e-3, 1e-5, 1e-7}) {
      const Matrix block = BlockIntegrator(structure, frequency_hz, accuracy).block({}, nullptr);
      EXPECT_LT(largest_difference(block, expected), accuracy * largest_entry(expected))
          << hwy::TargetName(target);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace ninefold::test
