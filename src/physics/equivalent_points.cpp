#include "physics/equivalent_points.hpp"

#include <random>

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "physics/kernels.hpp"

namespace ninefold {
namespace {

constexpr int terms = PointKernels::terms;

/// j k eta exp(-jkR) / (4 pi R) [ohm/m^2], with the rows' points moved by `offset`.
Matrix green_matrix(std::span<const Vec3> rows, Vec3 offset, std::span<const Vec3> columns,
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

/// The potentials at the observers, all brought to one size; real and imaginary parts on alternate
/// rows, so that real weights fit both.
class Potentials {
 public:
  Potentials(std::span<const Vec3> observers, Vec3 middle, const PointKernels& kernels)
      : observers_(observers), kernels_(kernels) {
    for (const Vec3 observer : observers) {
      factors_.push_back(4 * pi / (kernels.k * eta0) * norm(observer - middle) /
                         std::sqrt(observers.size()));
    }
  }

  [[nodiscard]] RealMatrix of(std::span<const Vec3> sources) const {
    const std::vector<Matrix> all = kernels_.between(observers_, {}, sources);
    const Index rows = 2 * std::ssize(observers_);
    RealMatrix result(rows * std::ssize(all), std::ssize(sources));
    for (Index first = 0; const Matrix& kernel : all) {
      for (Index col = 0; col < result.cols(); ++col) {
        for (Index row = 0; row < rows; ++row)
          result(first + row, col) = as_real(kernel.view())(row, col) * factors_[row / 2];
      }
      first += rows;
    }
    return result;
  }

 private:
  std::span<const Vec3> observers_;
  const PointKernels& kernels_;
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

EquivalentPoints equivalent_points(const Component& component, const PointKernels& kernels,
                                   double most_index, std::span<const Vec3> observers,
                                   double accuracy, double quadrature) {
  const Mesh& mesh = component.mesh;
  const Potentials potentials(observers, component.bounds.centre(), kernels);
  const double k = kernels.k;

  double nearest = Bounds::infinity;
  for (const Vec3 observer : observers)
    nearest = std::min(nearest, distance(component.bounds, {observer, observer}));
  std::vector<const TriangleRule*> rules;
  std::vector<Vec3> nodes;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    const Triangle triangle = mesh.triangle(t);
    const double radius = radius_of(triangle);
    const TriangleRule& rule =
        *rules.emplace_back(&accurate_rule(radius / nearest, most_index * k * radius, quadrature));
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

/// Vertices of the parts that a component is coupled with, as it sees them. Half are drawn evenly,
/// and half from the nearest, where the field has the most detail.
std::vector<Vec3> draw_observers(const Structure& structure, int component,
                                 std::span<const Coupling> couplings, int count) {
  std::vector<Coupling> own;
  std::vector<double> nearness;
  for (const Coupling& stored : couplings) {
    for (const Coupling& coupling : {stored, stored.reversed()}) {
      if (coupling.column != component) continue;
      own.push_back(coupling);
      nearness.push_back(std::pow(separation(structure, coupling), -6));
    }
  }
  if (own.empty()) return {};
  std::mt19937 random(component);
  std::discrete_distribution<std::size_t> draw_near(nearness.begin(), nearness.end());
  std::vector<Vec3> observers;
  for (int i = 0; i < count; ++i) {
    const Coupling& coupling = own[i % 2 == 0 ? draw_near(random) : random() % own.size()];
    const std::vector<Vec3>& vertices = structure.components[coupling.row].mesh.vertices;
    observers.push_back(vertices[random() % vertices.size()] +
                        structure.lattice.offset(coupling.offset));
  }
  return observers;
}

struct PointBlocks final : FactoredBlocks {
  Lattice lattice;
  PointKernels kernels;
  std::vector<EquivalentPoints> sets;  ///< of each component

  [[nodiscard]] const RealMatrix& weights(int c) const override { return sets[c].weights; }

  [[nodiscard]] Matrix fields(const Coupling& coupling, View<const double> sources) const override {
    return point_fields(kernels.between(sets[coupling.row].points, lattice.offset(coupling.offset),
                                        sets[coupling.column].points),
                        kernels.uses, sources);
  }
};

}  // namespace

Matrix point_fields(std::span<const Matrix> kernels, std::span<const PointKernels::Use> uses,
                    View<const double> sources) {
  const Index rows = kernels[0].rows(), columns = kernels[0].cols();
  Matrix result(sources.cols, terms * rows), term_fields(rows, sources.cols);
  for (int term = 0; term < terms; ++term) {
    double kept = 0;
    for (const auto [kernel, row, column, sign] : uses) {
      if (row != term) continue;
      multiply_real(sign, kernels[kernel], sources.rows_from(column * columns, columns), Op::none,
                    std::exchange(kept, 1), term_fields.view());
    }
    if (kept != 0) transpose(term_fields.view(), result.view().columns(term * rows, rows));
  }
  return result;
}

Matrix tested(const Matrix& fields, const RealMatrix& weights) {
  Matrix result(fields.rows(), weights.cols());
  parallel_ranges(weights.cols(), 96, [&](Index first, Index last) {
    std::vector<char> is_used(weights.rows());
    for (Index col = first; col < last; ++col) {
      for (Index row = 0; row < weights.rows(); ++row)
        is_used[row] |= weights(row, col) != 0 ? 1 : 0;
    }
    for (auto from = is_used.begin();
         (from = std::find(from, is_used.end(), 1)) != is_used.end();) {
      const Index top = from - is_used.begin(), count = std::find(from, is_used.end(), 0) - from;
      multiply_real(1, fields.view().columns(top, count),
                    weights.view().block(top, first, count, last - first), Op::none, 1,
                    result.view().columns(first, last - first));
      from += count;
    }
  });
  return result;
}

PointKernels kernels_in_air(double k, bool has_ground) {
  using enum PointKernels::Term;
  // Above a ground, upright currents have their image added, and all else has it taken away.
  const auto between = [=](std::span<const Vec3> rows, Vec3 offset, std::span<const Vec3> columns) {
    std::vector<Matrix> kernels;
    kernels.push_back(green_matrix(rows, offset, columns, k));
    if (!has_ground) return kernels;
    std::vector<Vec3> images(columns.size());
    std::ranges::transform(columns, images.begin(), mirrored);
    kernels.push_back(green_matrix(rows, offset, images, k));
    for (Index i = 0; i < kernels[0].size(); ++i) {
      Complex &direct = kernels[0].data()[i], &image = kernels[1].data()[i];
      std::tie(direct, image) = std::pair(direct - image, direct + image);
    }
    return kernels;
  };
  return {k, {{0, x, x}, {0, y, y}, {has_ground ? 1 : 0, z, z}, {0, charge, charge, -1}}, between};
}

std::vector<EquivalentPoints> fit_equivalent_points(const Structure& structure,
                                                    const PointKernels& kernels, double most_index,
                                                    std::span<const Coupling> couplings,
                                                    double accuracy, double quadrature) {
  std::vector<EquivalentPoints> sets(structure.components.size());
  parallel_for(std::ssize(structure.components), [&](Index c) {
    EquivalentPoints& set = sets[c] = {{}, RealMatrix(0, structure.components[c].size())};
    // Several observers for each point, or the fit would hold only where it was made.
    for (int count = 400; count <= 3200; count *= 2) {
      const std::vector<Vec3> observers = draw_observers(structure, c, couplings, count);
      if (observers.empty()) break;
      set = equivalent_points(structure.components[c], kernels, most_index, observers, accuracy,
                              quadrature);
      if (2.5 * std::ssize(set.points) < count) break;
    }
  });
  return sets;
}

std::unique_ptr<FactoredBlocks> equivalent_point_blocks(const Structure& structure,
                                                        PointKernels kernels,
                                                        std::span<const Coupling> couplings,
                                                        double accuracy, double quadrature) {
  auto blocks = std::make_unique<PointBlocks>();
  blocks->lattice = structure.lattice;
  blocks->sets = fit_equivalent_points(structure, kernels, structure.stack.most_index(), couplings,
                                       accuracy, quadrature);
  blocks->kernels = std::move(kernels);
  return blocks;
}

}  // namespace ninefold
