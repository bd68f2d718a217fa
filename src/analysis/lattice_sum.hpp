#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// Sums vectors over a component's parts with a phase that grows along the lattice,
///   Sum c(part) exp(j phase_step . (site - centre)),
/// for many phase steps. It is a non-uniform FFT with the "exponential of semicircle" kernel of
/// Barnett, Magland and af Klinteberg, whose interpolation is done as matrix products.
class LatticeSum {
 public:
  using PhaseStep = std::array<double, 2>;  ///< [rad] from one site to the next, along each axis

  LatticeSum(const Component& component, std::span<const PhaseStep> steps, double accuracy);

  [[nodiscard]] Site centre() const { return centre_; }

  /// A part's vector is an equal share of the columns of `vectors`, one column after another.
  /// visit(steps, sum) gets each sum with the numbers of the steps that have it, on any thread.
  void operator()(ConstMatrixView vectors, Buffer<Complex>& scratch,
                  const std::function<void(std::span<const Index>, const Complex*)>& visit) const;

 private:
  /// Steps that are interpolated from the same few points of the grid.
  struct Patch {
    std::vector<std::vector<Index>> steps;  ///< in groups that have the same sum
    std::vector<Index> points;
    RealMatrix weights;  ///< points by groups
  };

  Site centre_, grid_;
  std::vector<Index> points_;        ///< of the grid, for each part
  std::vector<double> corrections_;  ///< for each part, one over the kernel's transform
  std::vector<Patch> patches_;
};

}  // namespace ninefold
