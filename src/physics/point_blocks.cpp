#include "physics/point_blocks.hpp"

#include <random>

#include "core/linalg.hpp"
#include "core/parallel.hpp"

namespace ninefold {
namespace {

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

}  // namespace

PointBlocks::PointBlocks(const Structure& structure, double k, std::span<const Coupling> couplings,
                         double accuracy, double quadrature)
    : structure_(&structure), k_(k), points_(structure.components.size()) {
  parallel_for(std::ssize(points_), [&](Index c) {
    // Several observers for each point, or the fit would hold only where it was made.
    for (int count = 400; count <= 3200; count *= 2) {
      const std::vector<Vec3> observers = draw_observers(structure, c, couplings, count);
      if (observers.empty()) points_[c].weights = RealMatrix(0, structure.components[c].size());
      if (observers.empty()) break;
      points_[c] = equivalent_points(structure.components[c], k, observers, accuracy, quadrature);
      if (2.5 * std::ssize(points_[c].points) < count) break;
    }
  });
}

Matrix PointBlocks::fields(const Coupling& coupling, View<const double> sources) const {
  constexpr int terms = EquivalentPoints::terms;
  const Matrix kernel =
      point_kernel(points_[coupling.row].points, structure_->lattice.offset(coupling.offset),
                   points_[coupling.column].points, k_);
  Matrix result(sources.cols, terms * kernel.rows()), term_fields(kernel.rows(), sources.cols);
  for (int term = 0; term < terms; ++term) {
    multiply_real(term == terms - 1 ? -1 : 1, kernel.view(),
                  sources.rows_from(term * kernel.cols(), kernel.cols()), Op::none, 0,
                  term_fields.view());
    transpose(term_fields.view(), result.view().columns(term * kernel.rows(), kernel.rows()));
  }
  return result;
}

}  // namespace ninefold
