#include "physics/layers/layered_pairs.hpp"

#include "physics/block_integrator.hpp"
#include "tuning/layer_model.hpp"

namespace ninefold {
namespace {

void resize(TablePoints& points, Index count, bool has_heights) {
  for (std::vector<double>& axis : points.at) axis.resize(count + max_lanes);
  points.weights.resize(count);
  points.heights.resize(has_heights ? count : 0);
  points.ends.clear();
}

void add_points(TablePoints& points, Vec3 centre, const Triangle& centred,
                const TriangleRule& rule) {
  const Vec3 corner = centred[0], first = centred[1] - corner, second = centred[2] - corner;
  int at = points.ends.empty() ? 0 : points.ends.back();
  for (int i = 0; i < rule.count; ++i, ++at) {
    const Vec3 offset = corner + rule.u[i] * first + rule.v[i] * second;
    const double weight = rule.weight[i];
    points.at[0][at] = centre.x + offset.x;
    points.at[1][at] = centre.y + offset.y;
    points.at[2][at] = centre.z + offset.z;
    points.weights[at] = {weight, weight * offset.x, weight * offset.y, weight * offset.z};
  }
  points.ends.push_back(at);
}

/// Times its area, a corner function is (r - corner) / 2, and its divergence 1. The triangles are
/// centred.
[[gnu::flatten]] CornerCouplings couplings_of(const TableMeans& m, const Triangle& field,
                                              const Triangle& source, double k) {
  const Complex common = m.pq[0] + m.pqz[1] + 4.0 * m.plain[1] + 2.0 * (m.mixed_qz[0] + m.pz[0]);
  const double factor = k * eta0 / 4;
  const auto row = [&](Vec3 a) -> std::array<Complex, 3> {
    const Complex scalar =
        common - a.x * m.qx[0] - a.y * m.qy[0] - a.z * (m.qz[1] + 2.0 * m.upright[0]);
    const Complex x = m.px[0] - a.x * m.plain[0], y = m.py[0] - a.y * m.plain[0],
                  up = m.pz[1] - a.z * m.upright[1] + 2.0 * m.mixed[0];
    const auto entry = [&](Vec3 b) -> Complex {
      const Complex sum = scalar - b.x * x - b.y * y - b.z * up;
      return {-factor * sum.imag(), factor * sum.real()};
    };
    return {entry(source[0]), entry(source[1]), entry(source[2])};
  };
  return {row(field[0]), row(field[1]), row(field[2])};
}

/// The part of the couplings that a loop feels is far weaker than that of the charges, and is
/// weighed as if it were not. This is the norm of a difference, over that of the first.
double relative_change(const CornerCouplings& a, const CornerCouplings& b, double loop_gain) {
  double change = 0, size = 0;
  for (int i = 0; i < 9; ++i) {
    const Complex own = a[i / 3][i % 3] - (i > 0 ? a[0][0] : 0),
                  other = b[i / 3][i % 3] - (i > 0 ? b[0][0] : 0);
    change += square(i > 0 ? loop_gain : 1) * std::norm(own - other);
    size += square(i > 0 ? loop_gain : 1) * std::norm(own);
  }
  return std::sqrt(change / size);
}

void add(CornerCouplings& sum, const CornerCouplings& term) {
  for (int i = 0; i < 9; ++i) sum[i / 3][i % 3] += term[i / 3][i % 3];
}

double weight_of(const Image& image) {
  return std::sqrt(std::max({square(image.current), std::norm(image.charge), 1e-6}));
}

/// The first of the bulk rules that reaches so near on a triangle, or `max_bulk_rules`.
int level_of(const TriangleTable& table, int triangle, double distance_m) {
  int level = 0;
  while (level < max_bulk_rules && distance_m < table.reach[level][triangle]) ++level;
  return level;
}

}  // namespace

LayeredMesh::LayeredMesh(const Mesh& mesh, const Strata& all, double k, double accuracy)
    : by_stratum(all.size()), table(triangle_table(mesh, k, accuracy)) {
  for (int t = 0; t < std::ssize(mesh.triangles); ++t) {
    triangles.push_back(mesh.triangle(t));
    centroids.push_back(triangles.back().centroid());
    centred.push_back(triangles.back().moved(-centroids.back()));
    strata.push_back(all.of(triangles.back()));
    by_stratum[strata.back()].push_back(t);
  }
}

std::array<int, 2> LayeredPairs::levels_at(int row, double apart_m) const {
  return {level_of(columns_.table, column_, apart_m - bulk_share * rows_.table.radius[row]),
          level_of(rows_.table, row, apart_m - bulk_share * columns_.table.radius[column_])};
}

void LayeredPairs::sort(std::span<const int> rows) {
  for (auto& lists : apart_) {
    for (std::vector<Source>& list : lists) list.clear();
  }
  close_.clear();
  long_.clear();
  const TriangleRule* rules = triangle_rules().data();
  const Vec3 centre = triangle_.centroid();
  const double radius = columns_.table.radius[column_], whole_from_m = table_->whole_from_m();
  for (const int row : rows) {
    const auto& [x, y, z] = rows_.table.centroid;
    const double level2 = square(x[row] - centre.x) + square(y[row] - centre.y),
                 apart = std::sqrt(level2 + square(z[row] - centre.z)),
                 radii = radius + rows_.table.radius[row];
    const auto [own, other] = levels_at(row, apart);
    const bool is_close = std::max(own, other) == max_bulk_rules;
    if (!is_close && (whole_from_m == 0 || level2 >= square(whole_from_m + radii))) {
      apart_[GreenTable::whole][own].push_back({row, rules + other});
    } else if (std::sqrt(level2) + radii > table_->rest_to_m()) {
      long_.push_back({row, &triangle_rule(18)});
    } else if (is_close) {
      close_.push_back({row, nullptr});
    } else {
      apart_[GreenTable::rest][own].push_back({row, rules + other});
    }
  }
}

void LayeredPairs::by_rules(const TriangleRule& rule, std::span<const Source> sources,
                            GreenTable::Part part, bool with_images, const auto& receive) {
  if (sources.empty()) return;
  const KernelTable nodes = table_->nodes(part);
  resize(field_, rule.count, nodes.field_heights > 1);
  add_points(field_, triangle_.centroid(), columns_.centred[column_], rule);
  for (std::size_t i = 0; i < field_.heights.size(); ++i)
    field_.heights[i] = table_->field_height(field_.at[2][i]);
  // So many sources stay in the cache, and share the work on each of the field's points.
  constexpr Index batch = 256;
  for (Index first = 0; first < std::ssize(sources); first += batch) {
    const auto some = sources.subspan(first, std::min(batch, std::ssize(sources) - first));
    Index count = 0;
    for (const Source& source : some) count += source.rule->count;
    resize(sources_, count, nodes.source_heights > 1);
    for (const auto& [row, own] : some)
      add_points(sources_, rows_.centroids[row], rows_.centred[row], *own);
    for (std::size_t i = 0; i < sources_.heights.size(); ++i)
      sources_.heights[i] = table_->source_height(sources_.at[2][i]);
    means_.assign(some.size(), {});
    add_table_means(nodes, with_images ? std::span(table_->images()) : std::span<const Image>(),
                    quadrature_.k, field_, sources_, means_.data());
    for (Index i = 0; i < std::ssize(some); ++i) {
      receive(first + i, couplings_of(means_[i], columns_.centred[column_],
                                      rows_.centred[some[i].row], quadrature_.k));
    }
  }
}

double LayeredPairs::close_accuracy(int row) const {
  const double radius = std::max(columns_.table.radius[column_], rows_.table.radius[row]);
  return quadrature_.accuracy * std::clamp(tuning::close_accuracy * table_->echo_m() / radius,
                                           tuning::least_close_accuracy, 1.0);
}

CornerCouplings LayeredPairs::of_images(int row) const {
  const double accuracy = close_accuracy(row), k = quadrature_.k;
  const auto& [a, b, c] = rows_.triangles[row].corners;
  CornerCouplings sum{};
  const auto add_term = [&](const Image& image, const TriangleRule* rule) {
    add(sum, close_couplings(
                 triangle_, {{image.of(a), image.of(b), image.of(c)}},
                 {image.k, std::min(accuracy / weight_of(image), 1e-3), quadrature_.tolerance_m},
                 {image.current * k / image.k, image.charge * image.k / k}, rule));
  };
  const double radius = std::max(columns_.table.radius[column_], rows_.table.radius[row]);
  const std::vector<Image>& images = table_->images();
  for (auto next = images.begin(); next != images.end();) {
    Image image = *next++;
    // A rule reaches as far for an image as for the triangle, unless the two must cancel.
    const double apart = norm(image.of(rows_.centroids[row]) - triangle_.centroid());
    // On an interface the charges have a wavenumber of their own. They share the currents'
    // integral where a plain rule can take the difference, which is not singular.
    if (next != images.end() && next->mirror == image.mirror && next->shift == image.shift &&
        next->current == 0 && apart > quadrature_.tolerance_m &&
        tuning::kink_error * std::abs(square(next->k) - square(image.k)) * square(radius) <
            accuracy) {
      add_term(*next, &triangle_rule(5));
      add_term({image.mirror, image.shift, image.k, 0, -next->charge}, &triangle_rule(5));
      image.charge += next++->charge;
    }
    const int level = accuracy < weight_of(image) * quadrature_.accuracy
                          ? max_bulk_rules
                          : std::ranges::max(levels_at(row, apart));
    add_term(image, level < max_bulk_rules ? &triangle_rules()[level] : nullptr);
  }
  return sum;
}

void LayeredPairs::couple_close(const auto& store) {
  struct Pending {
    int row;
    CornerCouplings singular, previous;
  };
  std::vector<Pending> pending;
  pending.reserve(close_.size());
  for (const Source& source : close_) pending.push_back({source.row, of_images(source.row), {}});
  for (const int degree : {2, 4, 6, 10, 18, 30}) {
    const TriangleRule& rule = triangle_rule(degree);
    close_.clear();
    for (const Pending& pair : pending) close_.push_back({pair.row, &rule});
    std::size_t kept = 0;
    by_rules(rule, close_, GreenTable::rest, false, [&](Index i, CornerCouplings z) {
      const auto& [row, singular, previous] = pending[i];
      add(z, singular);
      store(row, z);
      const double loop_gain =
          1 / (square(quadrature_.k) * columns_.table.radius[column_] * rows_.table.radius[row]);
      if (relative_change(z, previous, loop_gain) > 3 * close_accuracy(row))
        pending[kept++] = {row, singular, z};
    });
    pending.resize(kept);
  }
}

void LayeredPairs::couple(int column, std::span<const int> rows, Complex* out) {
  if (rows.empty()) return;
  column_ = column;
  triangle_ = columns_.triangles[column].moved(-offset_);
  table_ = &green_.table(columns_.strata[column], rows_.strata[rows.front()]);
  sort(rows);
  const Index stride = rows_.table.padded_size();
  const auto store = [&](int row, const CornerCouplings& z) {
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) out[(3 * i + j) * stride + row] = z[i][j];
    }
  };
  const auto couple_apart = [&](const TriangleRule& rule, std::span<const Source> sources,
                                GreenTable::Part part) {
    by_rules(rule, sources, part, part == GreenTable::rest,
             [&](Index i, const CornerCouplings& z) { store(sources[i].row, z); });
  };
  for (const GreenTable::Part part : {GreenTable::whole, GreenTable::rest}) {
    for (int level = 0; level < max_bulk_rules; ++level)
      couple_apart(triangle_rules()[level], apart_[part][level], part);
  }
  couple_apart(triangle_rule(18), long_, GreenTable::whole);
  couple_close(store);
}

}  // namespace ninefold
