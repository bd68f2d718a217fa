#include "lattice/block_source.hpp"

#include <gtest/gtest.h>

#include "solvers/exact/rybicki.hpp"
#include "solvers/exact/welded_inverse.hpp"
#include "solvers/iterative/iteration.hpp"
#include "solvers/skeleton/skeleton.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"

namespace ninefold::test {
namespace {

/// No electromagnetics: a smooth function of the distance between two functions' first triangles,
/// on top of a diagonal.
struct SmoothSource final : BlockSource {
  using BlockSource::BlockSource;

  [[nodiscard]] Matrix block(const Coupling& coupling, Progress* /*progress*/) const override {
    const Component &rows = structure().components[coupling.row],
                    &columns = structure().components[coupling.column];
    const auto middle = [](const Component& own, Index f) {
      return own.mesh.triangle(own.basis.functions[f].plus / 3).centroid();
    };
    Matrix z(rows.size(), columns.size());
    for (Index j = 0; j < z.cols(); ++j) {
      for (Index i = 0; i < z.rows(); ++i) {
        const double apart = norm(middle(rows, i) + structure().lattice.offset(coupling.offset) -
                                  middle(columns, j));
        z(i, j) =
            Complex(10, 3) / std::hypot(1, apart) + (coupling.is_self() && i == j ? 100.0 : 0.0);
      }
    }
    return z;
  }
  [[nodiscard]] double work(const Coupling& /*coupling*/) const override { return 1; }
  [[nodiscard]] std::unique_ptr<BlockSource> on(const Structure& other,
                                                double accuracy) const override {
    return std::make_unique<SmoothSource>(other, accuracy);
  }
  [[nodiscard]] std::unique_ptr<FactoredBlocks> factored(std::span<const Coupling> /*couplings*/,
                                                         double /*accuracy*/) const override {
    return nullptr;
  }
};

TEST(BlockSource, OfAnotherOperatorServesTheStoreAndEverySolver) {
  const Structure structure = structure_of(connected_array({7, 4}, 3));
  const SmoothSource source(structure, 1e-9);
  Observer silent;
  const System whole({source, 0, silent}, 1, {}), compressed({source, 1e-5, silent}, 1, {});
  EXPECT_LT(compressed.store().bytes(), 0.8 * whole.store().bytes());
  const Matrix voltages = port_voltages(structure, std::array<Index, 2>{0, 17});
  const Matrix exact = DenseInverse(whole)(voltages);
  const auto error = [&](const Matrix& currents) {
    return largest_difference(currents, exact) / largest_entry(exact);
  };

  EXPECT_LT(error(RybickiInverse(whole, silent)(voltages)), 1e-10);
  const auto factors = skeletonise(compressed, {1e-2}, silent);
  const Preconditioned problem{compressed, *factors, compressed.norm()};
  const Error allowed{1e-7, 1e-7};
  EXPECT_LT(error(gmres(problem, voltages, allowed, silent).currents), 1e-4);
  EXPECT_LT(error(refine(problem, measure_contraction(problem, voltages, 1e-12), voltages, allowed)
                      .currents),
            1e-4);
}

}  // namespace
}  // namespace ninefold::test
