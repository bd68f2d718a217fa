#pragma once

#include <memory>
#include <vector>

#include "core/geometry.hpp"
#include "core/matrix.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// Chooses which frequencies of a list to solve, and gives S at the others from a Loewner model.
/// It solves nothing itself, and its choices depend only on the samples that it holds, so a run
/// that was stopped takes the same path again.
///
///     for (auto round = sweep.next(ranks); !round.empty(); round = sweep.next(ranks)) {
///       for (const Index i : round) sweep.add(i, solve(frequencies_hz[i]));
///     }
///     std::vector<Matrix> s = sweep.finish();
class AdaptiveSweep {
 public:
  /// It solves at least so many frequencies, if the list has them.
  static constexpr Index first_round = 6;

  /// The most S matrices of its model that it holds at once, on the present threads.
  [[nodiscard]] static Index most_modelled(Index ports, Index frequencies);

  /// The tolerance to solve the samples to: the solver's own, or less where the sweep's needs it.
  [[nodiscard]] static double sample_tolerance(double tolerance, double solver_tolerance);

  /// `frequencies_hz` rise strictly. `tolerance` bounds the error of every entry of S at each of
  /// them. `pinned` index the frequencies that are solved in any case. The ports' positions [m]
  /// tell the model what delays to expect. The observer must outlive the sweep.
  AdaptiveSweep(std::vector<double> frequencies_hz, double tolerance, double solver_tolerance,
                std::vector<Index> pinned, std::vector<Vec3> port_positions, Observer& observer);
  ~AdaptiveSweep();

  /// The indices of the frequencies to solve next, all of which are to be added before the next
  /// call. None once the tolerance holds; at worst that is when all are solved. One and two
  /// `workers` get the same rounds; more get larger ones.
  [[nodiscard]] std::vector<Index> next(int workers = 1);

  /// Takes the square, symmetric S matrix that was solved at frequencies_hz[index].
  void add(Index index, Matrix s);

  /// The largest error in an entry of S, as estimated by the last `next`; infinite at first.
  [[nodiscard]] double error_estimate() const;

  /// S at every frequency of the list: the samples where there are any, and the model elsewhere.
  /// Warns the observer where the model is not passive. Call it once `next` has returned nothing.
  [[nodiscard]] std::vector<Matrix> finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ninefold
