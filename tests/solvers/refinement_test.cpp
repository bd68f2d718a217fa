#include <gtest/gtest.h>

#include <numeric>

#include "solvers/exact/welded_inverse.hpp"
#include "solvers/iterative/iteration.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

struct CountedInverse final : LinearOperator {
  explicit CountedInverse(const System& system) : inverse(system) {}
  void apply(ConstMatrixView x, MatrixView y) const override {
    rows.push_back(x.rows);
    inverse.apply(x, y);
  }

  DenseInverse inverse;
  mutable std::vector<Index> rows;
};

TEST(Refinement, GoesOnWithTheSlowPortsAloneAndKeepsThemAllWithinTheEstimate) {
  const double frequency_hz = 0.5 * speed_of_light;
  const Structure structure = structure_of(connected_array({2, 10}));
  Structure mistuned = structure;
  mistuned.ports.back().load.resistance_ohm = 400;
  const System system = system_of(structure, frequency_hz);
  const CountedInverse inverse(system_of(mistuned, frequency_hz));
  const Preconditioned problem{system, inverse, system.norm()};
  std::vector<Index> ports(structure.ports.size());
  std::iota(ports.begin(), ports.end(), 0);
  const Matrix voltages = port_voltages(structure, ports);
  const Contraction contraction = measure_contraction(problem, voltages, system.rounding());

  inverse.rows.clear();
  Solution solution = refine(problem, contraction, voltages, {Bounds::infinity, 1e-5});
  Matrix& currents = solution.currents;
  const Error& error = solution.error;
  EXPECT_EQ(solution.iterations + 1, std::ssize(inverse.rows));
  EXPECT_EQ(inverse.rows.front(), 20);
  EXPECT_LT(inverse.rows.back(), 5);
  EXPECT_LE(error.currents, 1e-5);

  const Matrix exact = DenseInverse(system)(voltages);
  add_to(currents.view(), -1, exact);
  const std::vector<double> errors = system.norm()(currents), norms = system.norm()(exact);
  for (const Index port : ports) EXPECT_LE(errors[port], error.currents * norms[port]) << port;
}

TEST(Gmres, ReturnsItsStepsAndItsResidual) {
  const Structure structure = structure_of(connected_array({2, 4}));
  Structure mistuned = structure;
  for (const int port : {1, 4, 6}) mistuned.ports[port].load.resistance_ohm = 30.0 * port;
  const System system = system_of(structure, 0.5 * speed_of_light);
  const DenseInverse inverse(system_of(mistuned, 0.5 * speed_of_light));
  const Preconditioned problem{system, inverse, system.norm()};
  const Matrix voltages = port_voltages(structure, std::array<Index, 1>{0});
  Observer silent;
  // The preconditioner is wrong by a matrix of rank 3.
  EXPECT_EQ(gmres(problem, voltages, {1e-9, 1e-9}, silent).iterations, 3);

  const Solution rough = gmres(problem, voltages, {1, 0.1}, silent);
  const double residual = system.norm()(residual_of(problem, rough.currents, voltages))[0] /
                          system.norm()(rough.currents)[0];
  EXPECT_GT(residual, 1e-6);
  EXPECT_NEAR(rough.residual, residual, 1e-6 * residual);
}

}  // namespace
}  // namespace ninefold::test
