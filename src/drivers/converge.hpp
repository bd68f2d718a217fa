#pragma once

#include "analysis/mesh_convergence.hpp"
#include "drivers/mesh_pass.hpp"

namespace ninefold {

/// Refines a case's templates until they hold its `[mesh] tolerance`. Each pass solves a few cells
/// at a few frequencies. The MeshIndicator says where to refine, and the changes from pass to pass
/// say how many times the indicator the true error is.
class MeshPasses {
 public:
  /// Makes the first mesh: cut round the gaps, and with no long edge. The case and the observer
  /// must outlive this. Throws InputError.
  MeshPasses(const Case& input, Observer& observer);

  [[nodiscard]] const Model& model() const {
    return passes_.empty() ? grader_.model() : passes_[record_.chosen].model;
  }
  [[nodiscard]] const MeshConvergence& record() const { return record_; }

  /// Refines until the few cells hold the tolerance with some to spare, and chooses the coarsest
  /// mesh that does. Throws AccuracyError, with what was reached, if the whole run on a mesh that
  /// does so would not fit in memory.
  void converge(int local_ranks);

  /// Takes the whole array's largest indicator on this mesh, and its frequency. If the tolerance
  /// does not hold there, it is false, and `converge` will aim closer.
  [[nodiscard]] bool holds_in_whole(double indicator, double frequency_hz);

  /// The templates that the passes will end with, and what those will cost.
  struct Guess {
    Model model;
    double flops;
  };
  /// A quick one, from the first pass alone, in place of `converge`.
  [[nodiscard]] Guess guess() &&;

 private:
  struct Pass {
    Model model;
    std::map<double, PassSolution> solutions;  ///< by frequency
    double indicator = 0;                      ///< the largest at the frequencies that go on
  };

  /// Solves a pass at those of the frequencies that it lacks.
  void solve(Pass& pass, std::vector<TemplateErrors>& errors);
  void add_pass();
  /// Turns all passes to where an infinite array's last one is worst.
  void turn_to_worst();
  /// Gives every pass its error, from all that are known.
  void estimate();
  [[nodiscard]] bool fits(const Model& model, int local_ranks) const;
  [[noreturn]] void give_up(std::string_view cause, int local_ranks) const;

  const Case& input_;
  Observer& observer_;
  Grader grader_;
  std::vector<double> frequencies_hz_;
  std::map<double, Index> points_;  ///< of an infinite array, by frequency; see PassCase
  double aim_;
  std::vector<Pass> passes_;
  std::vector<TemplateErrors> errors_;  ///< of the last pass
  MeshConvergence record_;
};

}  // namespace ninefold
