#pragma once

#include <functional>
#include <memory>
#include <span>

#include "case/solver_options.hpp"
#include "lattice/structure.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

struct SolveStatistics {
  Method method = Method::dense;
  /// Of an entry of S, or a tenth of that of a pattern against its peak, from quadrature,
  /// compression and iteration: the worst of all solves so far.
  double error_estimate = 0;
  double matrix_bytes = 0;  ///< of the stored blocks
  double fill_seconds = 0, solve_seconds = 0;
  Index iterations = 0;  ///< the most that an excitation took
  double residual = 0;   ///< the largest preconditioned residual last measured, over its currents
  bool has_lent_basis = false;  ///< fitted to the samples of other frequencies
};

class PortCurrents;
struct Strategy;

/// Fills and factorises the matrix of a structure at one frequency, with every gap holding its load
/// and every port its reference impedance, then solves it for any voltages.
/// Throws AccuracyError where the tolerance cannot be reached.
class FrequencySolver {
 public:
  /// `excitations` is how many right-hand sides are to come; it guides the choice of method.
  /// The structure and the observer must outlive the solver. A reduced basis is first fitted to any
  /// `lent` rows, which are the `samples` of nearby frequencies.
  FrequencySolver(const Structure& structure, double frequency_hz, const SolverOptions& options,
                  Index excitations, Observer& observer, ConstMatrixView lent = {});
  /// From a given first choice of route and settings.
  explicit FrequencySolver(const Strategy& first, ConstMatrixView lent = {});
  ~FrequencySolver();

  /// How many rows `solve` should be given at once.
  [[nodiscard]] Index batch_size() const;

  /// The currents that any voltages drive, such as those of plane waves; see DofMap for their form.
  /// Ports should come before them.
  [[nodiscard]] Matrix solve(ConstMatrixView voltages);

  /// Solves these ports (counted from 0), and hands on batch after batch.
  void solve_ports(std::span<const Index> ports,
                   const std::function<void(const PortCurrents&)>& receive);

  /// Receives currents on every function: row i is port `first_port` + i with 1 W incident.
  using PortRows = std::function<void(Index first_port, ConstMatrixView currents)>;

  /// The columns of S for `count` ports from `first`.
  [[nodiscard]] Matrix solve_ports(Index first, Index count, const PortRows& receive = {});

  [[nodiscard]] SolveStatistics statistics() const;

  /// Gives up the currents that were solved for a reduced basis, if one was made and holds.
  [[nodiscard]] Matrix take_samples();

 private:
  class Sequence;
  std::unique_ptr<Sequence> sequence_;
};

}  // namespace ninefold
