#pragma once

#include <vector>

#include "lattice/block_source.hpp"
#include "physics/kernels.hpp"

namespace ninefold {

/// Distant blocks in free space, from a few points on each component whose currents and charges
/// give its functions' field there. With G = j k eta times the Green function between the points,
///   Z = Wx^T G Wx + Wy^T G Wy + Wz^T G Wz - Wq^T G Wq.
/// The weights [m] Wx, Wy, Wz and Wq stand one below the other. They are fitted to give the scalar
/// potential to a relative `accuracy`, from integrals to that of `quadrature`.
[[nodiscard]] std::unique_ptr<FactoredBlocks> equivalent_point_blocks(
    const Structure& structure, double k, std::span<const Coupling> couplings, double accuracy,
    double quadrature);

/// The Galerkin blocks [ohm] of the EFIE in free space, for the time factor exp(+j omega t):
///   Z_mn = j k eta Int Int (f_m . f_n - div f_m div' f_n / k^2) G dS' dS + Zs Int f_m . f_n dS,
/// with RWG functions f and the Green function G = exp(-jkR) / (4 pi R).
/// A half function has no line charge; that of the halves of a joint would cancel.
class BlockIntegrator final : public BlockSource {
 public:
  /// `accuracy` is relative, of the integral over one pair of triangles.
  BlockIntegrator(const Structure& structure, double frequency_hz, double accuracy);

  [[nodiscard]] Matrix block(const Coupling& coupling, Progress* progress) const override;
  /// Pairs of triangles.
  [[nodiscard]] double work(const Coupling& coupling) const override;
  [[nodiscard]] std::unique_ptr<BlockSource> on(const Structure& other,
                                                double accuracy) const override {
    return std::make_unique<BlockIntegrator>(other, frequency_hz_, accuracy);
  }
  [[nodiscard]] std::unique_ptr<FactoredBlocks> factored(std::span<const Coupling> couplings,
                                                         double fit) const override {
    return equivalent_point_blocks(structure(), quadrature_.k, couplings, fit, accuracy());
  }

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

  double frequency_hz_;
  Quadrature quadrature_;
  std::vector<Prepared> prepared_;
};

}  // namespace ninefold
