#include "solvers/reduced/gap_modes.hpp"

namespace ninefold {

GapModes::GapModes(const Structure& full) : full_(full), reduced_(full.components.size()) {
  for (const Gap* gap : full.gaps()) {
    if (gap->length_m == 0) continue;
    for (const auto& [part, weights] : weights_by_part(*gap))
      reduced_[full.parts[part].component].emplace(weights, Weights());
  }
}

std::map<int, GapModes::Weights> GapModes::weights_by_part(const Gap& gap) const {
  std::map<int, Weights> found;
  for (const auto& [coefficient, weight] : gap.terms) {
    const auto [part, component, function] = full_.locate(coefficient);
    found[part].emplace_back(function, weight);
  }
  return found;
}

void GapModes::isolate(int component, Index inner, RealMatrix& basis, RealMatrix& measure,
                       std::vector<double>& amplitudes) {
  std::vector<bool> is_pivot(basis.cols());
  for (auto& [weights, reduced] : reduced_[component]) {
    std::vector<double> currents(basis.cols());
    Index pivot = 0;
    double largest = 0, of_pivot = 0;
    for (Index j = 0; j < basis.cols(); ++j) {
      for (const auto& [function, weight] : weights) currents[j] += weight * basis(function, j);
      largest = std::max(largest, std::abs(currents[j]));
      if (j >= inner || is_pivot[j] || std::abs(currents[j]) <= of_pivot) continue;
      pivot = j;
      of_pivot = std::abs(currents[j]);
    }
    // A weak pivot would make the other functions nearly alike.
    constexpr double least_pivot = 0.02;
    const bool eliminates = of_pivot > least_pivot * largest;
    if (eliminates) is_pivot[pivot] = true;
    for (Index j = 0; j < basis.cols(); ++j) {
      if (!eliminates || is_pivot[j]) {
        reduced.emplace_back(j, currents[j]);
        continue;
      }
      const double share = currents[j] / currents[pivot];
      for (Index f = 0; f < basis.rows(); ++f) {
        basis(f, j) -= share * basis(f, pivot);
        measure(f, pivot) += share * measure(f, j);
      }
      amplitudes[pivot] = std::hypot(amplitudes[pivot], share * amplitudes[j]);
      // A gap that found no pivot has a weight on every function, which changes with it.
      for (auto& [earlier, kept] : reduced_[component]) {
        if (std::ssize(kept) == basis.cols()) kept[j].second -= share * kept[pivot].second;
      }
    }
  }
}

std::vector<GapTerm> GapModes::terms_in(const Structure& reduced, const Gap& gap) const {
  std::vector<GapTerm> terms;
  for (const auto& [part, weights] : weights_by_part(gap)) {
    for (const auto& [function, weight] : reduced_[full_.parts[part].component].at(weights))
      terms.push_back({reduced.parts[part].first + function, weight});
  }
  return terms;
}

}  // namespace ninefold
