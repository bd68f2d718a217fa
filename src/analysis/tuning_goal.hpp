#pragma once

#include <cmath>
#include <vector>

#include "analysis/figures.hpp"
#include "case/tuning_input.hpp"

namespace ninefold {

/// One run of a tuning. It has no frequencies if the case was refused for its values.
struct Trial {
  std::vector<double> values;  ///< of the parameters
  std::string folder;          ///< of its results, within the tuning's
  std::vector<double> frequencies_hz;
  /// The worst magnitude at each frequency; and the weaker circular part over the stronger, which
  /// is undefined where there is no pattern or no such goal.
  std::vector<double> reflections, cross_ratios;

  [[nodiscard]] double match_db() const { return decibels(square(largest(reflections))); }
  [[nodiscard]] double axial_ratio_db() const {
    const double ratio = largest(cross_ratios);
    return -decibels(square((1 - ratio) / (1 + ratio)));
  }

  /// By how many decibels the worst reflection or cross-polar level misses its goal.
  [[nodiscard]] double excess_db(const TuningRequest& goal) const {
    if (frequencies_hz.empty()) return Bounds::infinity;
    return std::fmax(match_db() - goal.match_db,
                     decibels(square(largest(cross_ratios) / most_cross_ratio(goal))));
  }

  /// What the optimiser lowers: the rms of x^2 / (1 - x^2) over its goal, for each reflection and
  /// cross-polar ratio x. For a resonator that is a parabola in the detuning, however far it is
  /// off.
  [[nodiscard]] double cost(const TuningRequest& goal) const {
    const auto detuning = [](double x) { return square(x) / std::max(1 - square(x), 1e-4); };
    double sum = 0;
    for (const double x : reflections)
      sum += square(detuning(x) / detuning(std::pow(10, goal.match_db / 20)));
    for (const double x : cross_ratios)
      sum += std::isnan(x) ? 0 : square(detuning(x) / detuning(most_cross_ratio(goal)));
    return std::sqrt(sum / static_cast<double>(reflections.size()));
  }

 private:
  static double largest(const std::vector<double>& values) {
    double most = undefined;
    for (const double value : values) most = std::fmax(most, value);
    return most;
  }
  static double most_cross_ratio(const TuningRequest& goal) {
    return std::tanh(goal.axial_ratio_db.value_or(undefined) * std::numbers::ln10 / 40);
  }
};

}  // namespace ninefold
