#pragma once

#include <map>

#include "lattice/structure.hpp"

namespace ninefold {

/// A gap of finite length has a weight on every function that it covers, and a load that reaches
/// into another part keeps all of those from being eliminated. This recombines each component's
/// characteristic functions so that one of them alone carries the current of such a gap.
class GapModes {
 public:
  /// The structure must outlive this.
  explicit GapModes(const Structure& full);

  /// Changes a component's B, its F with F^T B = 1, and its functions' amplitudes. Only the first
  /// `inner` functions, which have no current on a wall or a delta gap, are added to others.
  void isolate(int component, Index inner, RealMatrix& basis, RealMatrix& measure,
               std::vector<double>& amplitudes);

  /// B^T g, on a structure of the isolated functions.
  [[nodiscard]] std::vector<GapTerm> terms_in(const Structure& reduced, const Gap& gap) const;

 private:
  using Weights = std::vector<std::pair<int, double>>;  ///< on a component's functions
  [[nodiscard]] std::map<int, Weights> weights_by_part(const Gap& gap) const;

  const Structure& full_;
  /// For each component, what the gaps have on it, and on its characteristic functions.
  std::vector<std::map<Weights, Weights>> reduced_;
};

}  // namespace ninefold
