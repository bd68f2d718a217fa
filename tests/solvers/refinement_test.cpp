#include <gtest/gtest.h>

#include <numeric>

#include "solvers/exact/dense.hpp"
#include "solvers/iterative/iteration.hpp"
#include "support/models.hpp"

namespace ninefold::test {
namespace {

struct CountedInverse final : Inverse {
  explicit CountedInverse(const System& system) : inverse(system) {}
  void apply(MatrixView vectors) const override {
    rows.push_back(vectors.rows);
    inverse.apply(vectors);
  }

  DenseInverse inverse;
  mutable std::vector<Index> rows;
};

TEST(Refinement, GoesOnWithTheSlowPortsAloneAndKeepsThemAllWithinTheEstimate) {
  const double frequency_hz = 0.5 * speed_of_light;
  const Structure structure = structure_of(connected_array({2, 10}));
  Structure mistuned = structure;
  mistuned.ports.back().load.resistance_ohm = 400;
  Observer silent;
  System system(structure, frequency_hz, {.quadrature = 1e-3}, {}, silent);
  const CountedInverse inverse({mistuned, frequency_hz, {.quadrature = 1e-3}, {}, silent});
  std::vector<Index> ports(structure.ports.size());
  std::iota(ports.begin(), ports.end(), 0);
  const Matrix voltages = port_voltages(structure, ports);
  const Contraction contraction = measure_contraction(system, inverse, voltages);

  inverse.rows.clear();
  auto [currents, error] = refine(system, inverse, contraction, voltages, {Bounds::infinity, 1e-5});
  EXPECT_EQ(inverse.rows.front(), 20);
  EXPECT_LT(inverse.rows.back(), 5);
  EXPECT_LE(error.currents, 1e-5);

  Matrix exact = voltages;
  DenseInverse(system).apply(exact.view());
  add_to(currents.view(), -1, exact);
  const std::vector<double> errors = system.norms(currents), norms = system.norms(exact);
  for (const Index port : ports) EXPECT_LE(errors[port], error.currents * norms[port]) << port;
}

}  // namespace
}  // namespace ninefold::test
