#include "physics/equivalent_points.hpp"

#include <random>

#include "core/linalg.hpp"
#include "physics/kernels.hpp"

namespace ninefold {
namespace {

/// The potentials at the observers, all brought to one size; real and imaginary parts on alternate
/// rows, so that real weights fit both.
class Potentials {
 public:
  Potentials(std::span<const Vec3> observers, Vec3 middle, double k)
      : observers_(observers), k_(k) {
    for (const Vec3 observer : observers) {
      factors_.push_back(4 * pi / (k * eta0) * norm(observer - middle) /
                         std::sqrt(observers.size()));
    }
  }

  [[nodiscard]] RealMatrix of(std::span<const Vec3> sources) const {
    const Matrix kernel = point_kernel(observers_, {}, sources, k_);
    RealMatrix result(as_real(kernel.view()));
    for (Index col = 0; col < result.cols(); ++col) {
      for (Index row = 0; row < result.rows(); ++row) result(row, col) *= factors_[row / 2];
    }
    return result;
  }

 private:
  std::span<const Vec3> observers_;
  double k_;
  std::vector<double> factors_;
};

/// Of the vertices and some of the quadrature's nodes, those that stand for all.
std::vector<Vec3> choose_points(const Mesh& mesh, std::span<const Vec3> nodes,
                                const Potentials& potentials, double accuracy) {
  constexpr std::size_t most_nodes = 400;
  std::vector<Vec3> candidates = mesh.vertices;
  std::ranges::sample(nodes, std::back_inserter(candidates), most_nodes,
                      std::minstd_rand(nodes.size()));
  RealMatrix gram(std::ssize(candidates), std::ssize(candidates));
  add_gram(potentials.of(candidates), gram.view());
  std::vector<Vec3> points;
  for (const int i : interpolate_columns(std::move(gram), accuracy).kept)
    points.push_back(candidates[i]);
  return points;
}

}  // namespace

Matrix point_kernel(std::span<const Vec3> rows, Vec3 offset, std::span<const Vec3> columns,
                    double k) {
  Matrix result(std::ssize(rows), std::ssize(columns));
  std::vector<double> half_turns((rows.size() + max_lanes - 1) / max_lanes * max_lanes);
  std::vector<Complex> waves(half_turns.size());
  for (Index col = 0; col < result.cols(); ++col) {
    const Vec3 source = columns[col] - offset;
    for (Index row = 0; row < result.rows(); ++row)
      half_turns[row] = -k / pi * norm(rows[row] - source);
    phasors(half_turns, waves.data());
    for (Index row = 0; row < result.rows(); ++row) {
      const double size = k * k * eta0 / (4 * pi * pi) / half_turns[row];
      result(row, col) = {size * waves[row].imag(), -size * waves[row].real()};
    }
  }
  return result;
}

EquivalentPoints equivalent_points(const Component& component, double k,
                                   std::span<const Vec3> observers, double accuracy,
                                   double quadrature) {
  constexpr int terms = EquivalentPoints::terms;
  const Mesh& mesh = component.mesh;
  const Potentials potentials(observers, component.bounds.centre(), k);

  double nearest = Bounds::infinity;
  for (const Vec3 observer : observers)
    nearest = std::min(nearest, distance(component.bounds, {observer, observer}));
  std::vector<const TriangleRule*> rules;
  std::vector<Vec3> nodes;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    const Triangle triangle = mesh.triangle(t);
    const double radius = radius_of(triangle);
    const TriangleRule& rule =
        *rules.emplace_back(&accurate_rule(radius / nearest, k * radius, quadrature));
    for (int i = 0; i < rule.count; ++i)
      nodes.push_back(triangle[0] + offset_at(triangle, rule.u[i], rule.v[i]));
  }
  EquivalentPoints result{choose_points(mesh, nodes, potentials, accuracy)};
  const RealMatrix shares = least_squares(potentials.of(result.points), potentials.of(nodes));

  // A corner function is (r - corner) / (2 area), and its divergence 1 / area.
  const Index count = shares.rows();
  RealMatrix corners(terms * count, 3 * std::ssize(rules));
  for (Index t = 0, node = 0; t < std::ssize(rules); ++t) {
    for (int i = 0; i < rules[t]->count; ++i, ++node) {
      for (int corner = 0; corner < 3; ++corner) {
        const Vec3 current = (nodes[node] - mesh.triangle(t)[corner]) / 2;
        for (Index at = 0; const double term : {current.x, current.y, current.z, 1 / k}) {
          for (Index p = 0; p < count; ++p)
            corners(at++, 3 * t + corner) += rules[t]->weight[i] * term * shares(p, node);
        }
      }
    }
  }
  result.weights = RealMatrix(corners.rows(), component.size());
  for (Index f = 0; const RwgFunction& function : component.basis.functions) {
    for (Index row = 0; row < corners.rows(); ++row)
      result.weights(row, f) = function.from_corners([&](int i) { return corners(row, i); });
    ++f;
  }
  return result;
}

}  // namespace ninefold
