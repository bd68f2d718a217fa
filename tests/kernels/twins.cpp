// Holds each vector kernel against a plain loop, on every instruction set that the processor has.
// It needs no library but Highway, so that it can be cross-compiled and run under an emulator.
#include "twins.hpp"

#include <hwy/targets.h>

#include <cstdio>

#include "physics/layers/table_kernels.hpp"

namespace ninefold {
namespace {

constexpr double k = 2.3;  // [rad/m]; the triangles are about 1 m across

/// The kernels' sine and cosine are good to 3e-10; sums that cancel lose a little more.
constexpr double tolerance = 3e-9;

Complex green(Vec3 a, Vec3 b) { return std::polar(1 / norm(a - b), -k * norm(a - b)); }

double relative_error(Moments fast, const Moments& plain) {
  fast.add(plain, -1);
  return fast.size(1, 1) / plain.size(1, 1);
}

double phasors_error() {
  std::vector<double> half_turns(50 * max_lanes);
  for (Index i = 0; i < std::ssize(half_turns); ++i)
    half_turns[i] = i % 2 == 0 ? 0.25 * (i - 200) : 3.7137 * (i - 200);
  std::vector<Complex> fast(half_turns.size());
  phasors(half_turns, fast.data());
  double worst = 0;
  for (Index i = 0; i < std::ssize(fast); ++i)
    keep_worst(worst, std::abs(fast[i] - std::polar(1.0, pi * half_turns[i])));
  return worst;
}

double product_moments_error() {
  std::mt19937 random(1);
  double worst = 0;
  for (const TriangleRule& rule : triangle_rules()) {
    const Triangle first = random_triangle(random, {}), second = random_triangle(random, {1, 2, 1});
    Moments plain{};
    for_point_pairs(first, second, rule, [&](double weight, Vec3 p, Vec3 q) {
      plain.add(weight * green(first[0] + p, second[0] + q), p, q);
    });
    keep_worst(worst, relative_error(product_moments(first, second, rule, k), plain));
  }
  return worst;
}

double remainder_moments_error() {
  std::mt19937 random(4);
  double worst = 0;
  for (const TriangleRule& rule : triangle_rules()) {
    const Triangle first = random_triangle(random, {});
    for (const Triangle& second : {first, random_triangle(random, {0.3, 0, 0})}) {
      Moments plain{};
      for_point_pairs(first, second, rule, [&](double weight, Vec3 p, Vec3 q) {
        const double x = std::max(1e-6, k * norm(first[0] + p - second[0] - q));
        const Complex rest(x * x / 2 - 2 * square(std::sin(x / 2)), -std::sin(x));
        plain.add(weight * k / x * rest, p, q);
      });
      keep_worst(worst, relative_error(remainder_moments(first, second, rule, k), plain));
    }
  }
  return worst;
}

/// Against Gauss's rule on the three triangles between the point's foot and each edge, in polar
/// coordinates. Points lie in the plane and off it, within the triangle and beside it.
double potentials_error() {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> jitter(-0.05, 0.05);
  const Triangle triangle = random_triangle(random, {});
  const Vec3 normal = unit(triangle.span());
  const auto foot_of = [&](int i) {
    constexpr std::array<std::array<double, 2>, 4> shares{
        {{0.33, 0.33}, {-0.4, 0.5}, {1.6, -0.3}, {0.8, 0.8}}};
    return triangle[0] + offset_at(triangle, shares[i % 4][0] + jitter(random),
                                   shares[i % 4][1] + jitter(random));
  };
  Potentials fast{};
  std::array<Vec3, Potentials::count> feet, points;
  for (int i = 0; i < Potentials::count; ++i) {
    feet[i] = foot_of(i);
    points[i] = feet[i] + (i < 12 ? 0 : i % 3 == 0 ? -0.3 : 0.1) * normal;
    for (int axis = 0; axis < 3; ++axis) fast.points[axis][i] = points[i][axis];
  }
  find_potentials(triangle, k, fast);
  const std::vector<LineNode> nodes = gauss_legendre(60);
  double worst = 0;
  for (int i = 0; i < Potentials::count; ++i) {
    double scalar = 0;
    Vec3 vector, gradient;
    for (int edge = 0; edge < 3; ++edge) {
      const Vec3 a = triangle[edge] - feet[i], b = triangle[(edge + 1) % 3] - feet[i];
      for (const auto& [radius, radial_weight] : nodes) {
        for (const auto& [share, weight] : nodes) {
          const Vec3 at = feet[i] + radius * (a + share * (b - a));
          const double r = norm(at - points[i]);
          const double value = weight * radial_weight * radius * dot(cross(a, b), normal) /
                               triangle.area() * (1 / r - k * k * r / 2);
          scalar += value;
          vector = vector + value * (at - triangle[0]);
          gradient = gradient + value / (1 / r - k * k * r / 2) * (1 / (r * r) + k * k / 2) / r *
                                    (at - points[i]);
        }
      }
    }
    keep_worst(worst, std::abs(fast.scalar[i] - scalar));
    for (int axis = 0; axis < 3; ++axis) {
      keep_worst(worst, std::abs(fast.vector[axis][i] - vector[axis]));
      // In the plane, the gradient is no plain integral.
      if (i >= 12) keep_worst(worst, std::abs(fast.gradient[axis][i] - gradient[axis]));
    }
  }
  return worst;
}

double touching_moments_error(bool in_single = false) {
  std::mt19937 random(2);
  double worst = 0;
  for (int shared = 1; shared <= 3; ++shared) {
    const Triangle first = random_triangle(random, {});
    Triangle second = random_triangle(random, {0, -1, 1});
    std::copy_n(first.corners.begin(), shared, second.corners.begin());
    const PairRule& rule = touching_rule(shared, 1, 3);
    Moments plain{};
    for (Index i = 0; i < std::ssize(rule.weight); ++i) {
      const Vec3 p = offset_at(first, rule.u[i], rule.v[i]);
      const Vec3 q = offset_at(second, rule.s[i], rule.t[i]);
      plain.add(rule.weight[i] * green(p, q), p, q);
    }
    keep_worst(worst, relative_error(touching_moments(first, second, rule, k, in_single), plain));
  }
  return worst;
}

/// The EFIE's coupling of two corner functions, f = (r - corner) / (2 area).
Complex plain_coupling(const Triangle& first, int i, const Triangle& second, int j,
                       const TriangleRule& rule) {
  Complex sum = 0;
  for_point_pairs(first, second, rule, [&](double weight, Vec3 p, Vec3 q) {
    const Vec3 r = first[0] + p, s = second[0] + q;
    sum += weight * (dot(r - first[i], s - second[j]) / 4 - 1 / (k * k)) * green(r, s);
  });
  return Complex(0, k * eta0 / (4 * pi)) * sum;
}

double couple_with_many_error(double single_reach = 0) {
  std::mt19937 random(3);
  const Vec3 offset{0.5, -0.25, 0.125};
  const std::vector columns{random_triangle(random, {9, 9, 9}), random_triangle(random, {})};
  // One close row among far ones, a whole vector of close ones, and a last vector that is not full.
  const std::vector<int> close_rows{2, 8, 9, 10, 11, 12, 13, 14, 15, 18};
  std::vector<Triangle> rows(19);
  const auto is_close = [&](int row) { return std::ranges::binary_search(close_rows, row); };
  for (int row = 0; row < std::ssize(rows); ++row)
    rows[row] = random_triangle(random, {is_close(row) ? 1 : 5 + 0.3 * row, 0, 1});

  double worst = 0;
  for (int level = 0; level < max_bulk_rules; ++level) {
    TriangleTable table = table_of(rows, level), sources = table_of(columns, level);
    table.single_reach = sources.single_reach = single_reach;
    std::vector<Complex> fast(9 * table.padded_size());
    std::vector<int> close;
    couple_with_many(table, std::ssize(rows), offset, sources, 1, k, fast.data(), close);
    if (close != close_rows) return Bounds::infinity;
    for (int row = 0; row < std::ssize(rows); ++row) {
      const Triangle moved = rows[row].moved(offset);
      const double scale_ohm = eta0 / (4 * pi * norm(moved.centroid()));
      for (int pair = 0; pair < 9 && !is_close(row); ++pair) {
        const Complex plain =
            plain_coupling(columns[1], pair / 3, moved, pair % 3, triangle_rules()[level]);
        keep_worst(worst, std::abs(fast[pair * table.padded_size() + row] - plain) / scale_ohm);
      }
    }
  }
  return worst;
}

/// Triangles of 7 points, within a metre of `centre`.
TablePoints random_points(std::mt19937& random, int triangles, Vec3 centre, int heights) {
  std::uniform_real_distribution<double> any(-1, 1);
  TablePoints points;
  for (int i = 0; i < 7 * triangles + max_lanes; ++i) {
    for (int axis = 0; axis < 3; ++axis) points.at[axis].push_back(centre[axis] + any(random));
    if (i >= 7 * triangles) continue;
    points.weights.push_back({any(random), any(random), any(random), any(random)});
    if (heights > 1)
      points.heights.push_back(Stencil::at((1 + any(random)) * (heights - 1) / 2, heights));
    if (i % 7 == 6) points.ends.push_back(i + 1);
  }
  return points;
}

/// The entries of TableMeans that have a use, for so many slabs among the two strata.
std::vector<Complex> used(const TableMeans& m, int slabs) {
  std::vector all{m.plain[0], m.plain[1], m.px[0], m.py[0], m.qx[0], m.qy[0], m.pq[0]};
  if (slabs > 0) all.insert(all.end(), {m.upright[0], m.pz[0]});
  if (slabs > 1)
    all.insert(all.end(), {m.upright[1], m.pz[1], m.qz[1], m.pqz[1], m.mixed[0], m.mixed_qz[0]});
  return all;
}

std::vector<Complex> plain_means(const KernelTable& table, std::span<const Image> images,
                                 const TablePoints& field, const TablePoints& sources,
                                 int triangle) {
  using namespace layered;
  const auto point = [](const TablePoints& own, int i) {
    return std::pair(Vec3{own.at[0][i], own.at[1][i], own.at[2][i]},
                     own.heights.empty() ? Stencil{} : own.heights[i]);
  };
  std::vector<Complex> sums(15);
  for (int pair = 0; pair < 49; ++pair) {
    const int m = pair / 7, n = 7 * triangle + pair % 7;
    const auto [r, height] = point(field, m);
    const auto [s, source_height] = point(sources, n);
    Kernels g = table.at(std::hypot(r.x - s.x, r.y - s.y), height, source_height);
    for (const Image& image : images) {
      const Complex wave = green(r, image.of(s)) / (4 * pi);
      g[level] += image.current * wave;
      g[upright] += image.current * image.mirror * wave;
      g[charges] -= image.charge / (k * k) * wave;
    }
    const PointWeights &p = field.weights[m], &q = sources.weights[n];
    const auto term = [&](int a, int b, Kernel kernel) { return p[a] * q[b] * g[kernel]; };
    const std::array terms{term(0, 0, level),
                           term(0, 0, charges),
                           term(1, 0, level),
                           term(2, 0, level),
                           term(0, 1, level),
                           term(0, 2, level),
                           term(1, 1, level) + term(2, 2, level),
                           term(0, 0, upright_charge),
                           term(3, 0, upright_charge),
                           term(0, 0, upright),
                           term(3, 0, upright),
                           term(0, 3, upright),
                           term(3, 3, upright),
                           term(0, 0, charge_upright),
                           term(0, 3, charge_upright)};
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += terms[i];
  }
  return sums;
}

double table_means_error() {
  std::mt19937 random(6);
  std::normal_distribution<double> any;
  const std::vector<Image> images{{1, 4, k, 1, {0.5, 0.1}}, {-1, -3, k, -1, {-0.2, 0}}};
  constexpr int triangles = 50, distances = 40, heights = 9;  // more than one chunk
  std::vector<Complex> values(layered::kernel_count * distances * heights * heights + 1);
  for (Complex& value : values) value = {any(random), any(random)};
  double worst = 0;
  for (int variant = 0; variant < 6; ++variant) {
    const int slabs = variant % 3;
    const KernelTable table{
        values.data(), distances, slabs > 0 ? heights : 1, slabs > 1 ? heights : 1, {5, 4, 1.5}};
    const auto own = std::span(images).first(variant < 3 ? 0 : 2);
    const TablePoints field = random_points(random, 1, {}, table.field_heights),
                      sources = random_points(random, triangles, {1, 0, 0}, table.source_heights);
    std::vector<TableMeans> fast(triangles);
    add_table_means(table, own, k, field, sources, fast.data());
    for (int t = 0; t < triangles; ++t) {
      const std::vector<Complex> plain = plain_means(table, own, field, sources, t);
      for (int i = 0; const Complex value : used(fast[t], slabs))
        keep_worst(worst, std::abs(value - plain[i++]));
    }
  }
  return worst;
}

bool kernels_hold(const char* target) {
  bool hold = true;
  for (const auto& [kernel, error] : {std::pair{"phasors", phasors_error()},
                                      {"product_moments", product_moments_error()},
                                      {"remainder_moments", remainder_moments_error()},
                                      {"find_potentials", potentials_error()},
                                      {"touching_moments", touching_moments_error()},
                                      {"couple_with_many", couple_with_many_error()},
                                      {"curl_moments", curl_moments_error()},
                                      {"couple_in_medium", couple_in_medium_error()},
                                      {"add_table_means", table_means_error()},
                                      {"multiply_thin", thin_product_error<double>()}}) {
    std::printf("%-10s %-18s %.1e%s\n", target, kernel, error, error <= tolerance ? "" : " FAILS");
    hold = hold && error <= tolerance;
  }
  constexpr double single_tolerance = 3e-6;
  for (const double error :
       {couple_with_many_error(100), touching_moments_error(true), thin_product_error<float>()}) {
    std::printf("%-10s %-18s %.1e\n", target, "in single", error);
    hold = hold && error <= single_tolerance;
  }
  return hold;
}

}  // namespace
}  // namespace ninefold

int main() {
#ifdef HWY_COMPILE_ONLY_STATIC
  return ninefold::kernels_hold(hwy::TargetName(HWY_STATIC_TARGET)) ? 0 : 1;
#else
  int failures = 0;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    if (!ninefold::kernels_hold(hwy::TargetName(target))) ++failures;
  }
  return failures;
#endif
}
