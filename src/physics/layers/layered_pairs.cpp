#include "physics/layers/layered_pairs.hpp"

#include "tuning/layer_model.hpp"

namespace ninefold {
namespace {

using namespace layered;

double level_distance(Vec3 a, Vec3 b) { return std::sqrt(square(a.x - b.x) + square(a.y - b.y)); }

using Stencil = GreenTable::Stencil;

/// A rule's points on a triangle, from its centroid.
struct Nodes {
  std::vector<Vec3> points;
  std::vector<Stencil> heights;
};

/// The means of the kernels over two triangles, alone and times the points p and q.
struct Means {
  Kernels plain{};
  std::array<Complex, 3> p{}, q{};  ///< with `level` along x and y, and `upright` along z
  Complex pq = 0, charge_q = 0, p_charge = 0;
};

/// `Count` kernels: two between level triangles, and all five otherwise.
template <int Count>
Means means_of(const GreenTable& table, GreenTable::Part part, const TriangleRule& rule,
               const Nodes& field, const Nodes& source, Vec3 apart) {
  Means means;
  thread_local std::vector<Stencil> distances;
  distances.resize(rule.count);
  for (int m = 0; m < rule.count; ++m) {
    const Vec3 p = field.points[m];
    const double field_weight = rule.weight[m];
    for (int n = 0; n < rule.count; ++n)
      distances[n] = table.at_distance(part, level_distance(apart + p, source.points[n]));
    const GreenTable::Slice slice = table.slice(part, field.heights[m], distances, source.heights);
    Kernels sums{};
    std::array<Complex, 3> times_q{};
    Complex charge_q = 0;
    for (int n = 0; n < rule.count; ++n) {
      const Vec3 q = source.points[n];
      const double weight = rule.weight[n];
      const Kernels kernels = slice.at<Count>(distances[n], source.heights[n]);
      for (int i = 0; i < Count; ++i) sums[i] += weight * kernels[i];
      times_q[0] += weight * q.x * kernels[level];
      times_q[1] += weight * q.y * kernels[level];
      if constexpr (Count > upright) {
        times_q[2] += weight * q.z * kernels[upright];
        charge_q += weight * q.z * kernels[charge_upright];
      }
    }
    for (int i = 0; i < Count; ++i) means.plain[i] += field_weight * sums[i];
    for (int axis = 0; axis < 3; ++axis) {
      means.p[axis] += field_weight * p[axis] * sums[axis < 2 ? level : upright];
      means.q[axis] += field_weight * times_q[axis];
      means.pq += field_weight * p[axis] * times_q[axis];
    }
    means.charge_q += field_weight * charge_q;
    means.p_charge += field_weight * p.z * sums[upright_charge];
  }
  return means;
}

CornerCouplings transposed(const CornerCouplings& z) {
  return {{{z[0][0], z[1][0], z[2][0]}, {z[0][1], z[1][1], z[2][1]}, {z[0][2], z[1][2], z[2][2]}}};
}

/// The part of the couplings that a loop feels is far weaker than that of the charges, and is
/// weighed as if it were not. These are the norms of a difference and of the first.
std::array<double, 2> change_and_size(const CornerCouplings& a, const CornerCouplings& b,
                                      double loop_gain) {
  std::array<double, 2> squares{};
  for (int i = 0; i < 9; ++i) {
    const Complex own = a[i / 3][i % 3] - (i > 0 ? a[0][0] : 0),
                  other = b[i / 3][i % 3] - (i > 0 ? b[0][0] : 0);
    squares[0] += square(i > 0 ? loop_gain : 1) * std::norm(own - other);
    squares[1] += square(i > 0 ? loop_gain : 1) * std::norm(own);
  }
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

void add(CornerCouplings& sum, const CornerCouplings& term) {
  for (int i = 0; i < 9; ++i) sum[i / 3][i % 3] += term[i / 3][i % 3];
}

}  // namespace

LayeredGreen::LayeredGreen(const Structure& structure, double k, double accuracy)
    : strata_(structure), k_(k) {
  for (int field = 0; field < strata_.size(); ++field) {
    for (int source = 0; source <= field; ++source)
      tables_.emplace_back(strata_, field, source, k, tuning::table_accuracy * accuracy);
  }
}

double LayeredGreen::whole_from_m() const {
  return std::ranges::max_element(tables_, {}, &GreenTable::whole_from_m)->whole_from_m();
}

CornerCouplings LayeredGreen::by_rule(const Placed& first, const Placed& second,
                                      GreenTable::Part part, const TriangleRule& rule) const {
  const GreenTable& own = table(first.stratum, second.stratum);
  const Vec3 first_centre = first.triangle.centroid(), second_centre = second.triangle.centroid();
  thread_local Nodes field, source;
  for (Nodes* nodes : {&field, &source}) {
    nodes->points.resize(rule.count);
    nodes->heights.resize(rule.count);
  }
  for (int i = 0; i < rule.count; ++i) {
    const double u = rule.u[i] - 1.0 / 3, v = rule.v[i] - 1.0 / 3;
    field.points[i] = offset_at(first.triangle, u, v);
    source.points[i] = offset_at(second.triangle, u, v);
    field.heights[i] = own.field_height(first_centre.z + field.points[i].z);
    source.heights[i] = own.source_height(second_centre.z + source.points[i].z);
  }
  const bool is_level = strata_[first.stratum].is_flat() && strata_[second.stratum].is_flat();
  const auto [plain, p, q, pq, charge_q, p_charge] =
      (is_level ? means_of<2> : means_of<kernel_count>)(own, part, rule, field, source,
                                                        first_centre - second_centre);
  // Times its area, a corner function is (r - corner) / 2, and its divergence 1.
  CornerCouplings z;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const Vec3 a = first.triangle[i] - first_centre, b = second.triangle[j] - second_centre;
      Complex currents = pq + (a.x * b.x + a.y * b.y) * plain[level] + a.z * b.z * plain[upright];
      for (int axis = 0; axis < 3; ++axis) currents -= b[axis] * p[axis] + a[axis] * q[axis];
      const Complex mixed =
          charge_q - b.z * plain[charge_upright] + p_charge - a.z * plain[upright_charge];
      z[i][j] = Complex(0, k_ * eta0) * (currents / 4.0 + mixed / 2.0 + plain[charges]);
    }
  }
  return z;
}

CornerCouplings LayeredGreen::of_close(const Placed& first, const Placed& second,
                                       const Quadrature& quadrature) const {
  const double accuracy = tuning::close_accuracy * quadrature.accuracy;
  CornerCouplings singular{};
  for (const Image& image : table(first.stratum, second.stratum).images()) {
    const auto& [a, b, c] = second.triangle.corners;
    const double weight = std::max({std::abs(image.current), std::abs(image.charge), 1e-3});
    add(singular,
        close_couplings(first.triangle, {{image.of(a), image.of(b), image.of(c)}},
                        {image.k, std::min(accuracy / weight, 1e-3), quadrature.tolerance_m},
                        {image.current * k_ / image.k, image.charge * image.k / k_}));
  }
  const double loop_gain = 1 / (k_ * k_ * radius_of(first.triangle) * radius_of(second.triangle));
  CornerCouplings previous{}, z{};
  for (const int degree : {2, 4, 6, 10, 18, 30}) {
    z = by_rule(first, second, GreenTable::rest, triangle_rule(degree));
    add(z, singular);
    const auto [change, size] = change_and_size(z, previous, loop_gain);
    if (change <= 3 * accuracy * size) break;
    previous = z;
  }
  return z;
}

CornerCouplings LayeredGreen::couplings(const Placed& first, const Placed& second,
                                        const TriangleRule* rule,
                                        const Quadrature& quadrature) const {
  if (first.stratum < second.stratum) return transposed(couplings(second, first, rule, quadrature));
  const GreenTable& own = table(first.stratum, second.stratum);
  if (rule != nullptr && own.whole_from_m() == 0)
    return by_rule(first, second, GreenTable::whole, *rule);
  const double apart = level_distance(first.triangle.centroid(), second.triangle.centroid());
  const double radii = radius_of(first.triangle) + radius_of(second.triangle);
  if (rule != nullptr && apart - radii >= own.whole_from_m())
    return by_rule(first, second, GreenTable::whole, *rule);
  if (apart + radii <= own.rest_to_m()) return of_close(first, second, quadrature);
  return by_rule(first, second, GreenTable::whole, triangle_rule(18));
}

std::vector<Matrix> LayeredGreen::between(std::span<const Vec3> rows, Vec3 offset,
                                          std::span<const Vec3> columns) const {
  std::vector<Matrix> result(kernel_count, Matrix(std::ssize(rows), std::ssize(columns)));
  const std::array<double, kernel_count> units{1, k_ * k_, k_, k_, 1};
  std::vector<int> row_strata;
  row_strata.reserve(rows.size());
  for (const Vec3 row : rows) row_strata.push_back(strata_.of(row.z, row.z));
  // The stencil of a height in a stratum is the same in all its tables.
  const auto stencil = [&](int stratum, double z) {
    return table(stratum, stratum).field_height(z);
  };
  std::vector<GreenTable::Stencil> row_heights;
  row_heights.reserve(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    row_heights.push_back(stencil(row_strata[i], rows[i].z));
  for (Index col = 0; col < std::ssize(columns); ++col) {
    const int source = strata_.of(columns[col].z, columns[col].z);
    const GreenTable::Stencil height = stencil(source, columns[col].z);
    for (Index row = 0; row < std::ssize(rows); ++row) {
      const int field = row_strata[row];
      const GreenTable& own = table(std::max(field, source), std::min(field, source));
      const Stencil distance =
          own.at_distance(GreenTable::whole, level_distance(rows[row] + offset, columns[col]));
      const Stencil &upper = field < source ? height : row_heights[row],
                    &lower = field < source ? row_heights[row] : height;
      Kernels kernels = own.slice(GreenTable::whole, upper, {&distance, 1}, {&lower, 1})
                            .at<kernel_count>(distance, lower);
      if (field < source) std::swap(kernels[charge_upright], kernels[upright_charge]);
      for (int i = 0; i < kernel_count; ++i)
        result[i](row, col) = Complex(0, k_ * eta0 * units[i]) * kernels[i];
    }
  }
  return result;
}

}  // namespace ninefold
