#pragma once

#include <vector>

#include "core/progress.hpp"
#include "lattice/couplings.hpp"
#include "physics/close_pairs.hpp"
#include "physics/kernels.hpp"

namespace ninefold {

/// Computes blocks of the EFIE matrix [ohm] at one frequency, for the time factor exp(+j omega t):
///   Z_mn = j k eta Int Int (f_m . f_n - div f_m div' f_n / k^2) exp(-jkR) / (4 pi R) dS' dS
///          + Zs Int f_m . f_n dS.
/// A half function has no line charge; that of the halves of a joint would cancel.
class BlockIntegrator {
 public:
  /// `accuracy` is relative, of the integral over one pair of triangles.
  BlockIntegrator(const Structure& structure, double frequency_hz, double accuracy);

  /// Advances any `progress` by `work(coupling)` in all. Uses all threads outside a parallel loop.
  [[nodiscard]] Matrix block(const Coupling& coupling, Progress* progress = nullptr) const;
  [[nodiscard]] double work(const Coupling& coupling) const;

  [[nodiscard]] const Structure& structure() const { return *structure_; }
  [[nodiscard]] double k() const { return quadrature_.k; }

 private:
  /// The functions that a corner function is a term of.
  struct Use {
    int function;
    double sign;
  };
  struct Prepared {
    TriangleTable table;
    std::vector<std::vector<Use>> uses;  ///< for each corner
    /// For each function, where its two terms are in a row of the kernel's output.
    std::vector<std::array<int, 2>> terms;
  };
  class Filler;

  [[nodiscard]] Prepared prepare(const Component& component) const;

  const Structure* structure_;
  double frequency_hz_;
  Quadrature quadrature_;
  std::vector<Prepared> prepared_;
};

}  // namespace ninefold
