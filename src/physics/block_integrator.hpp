#pragma once

#include <vector>

#include "lattice/block_source.hpp"
#include "physics/block_assembly.hpp"
#include "physics/kernels.hpp"

namespace ninefold {

/// The mesh of a component, ready for `couple_with_many`. The rules are chosen for the wavenumber
/// and the accuracy.
[[nodiscard]] TriangleTable triangle_table(const Mesh& mesh, double k, double accuracy);

/// Those that a block takes; a self block is symmetric.
[[nodiscard]] double triangle_pairs(const Structure& structure, const Coupling& coupling);

/// The Galerkin blocks [ohm] of the EFIE in free space, for the time factor exp(+j omega t):
///   Z_mn = j k eta Int Int (f_m . f_n - div f_m div' f_n / k^2) G dS' dS + Zs Int f_m . f_n dS,
/// with RWG functions f and the Green function G = exp(-jkR) / (4 pi R).
/// A half function has no line charge; that of the halves of a joint would cancel. Above a ground,
/// each function has an image, which is minus its mirror image.
class BlockIntegrator final : public BlockSource {
 public:
  /// `accuracy` is relative, of the integral over one pair of triangles.
  BlockIntegrator(const Structure& structure, double frequency_hz, double accuracy);

  [[nodiscard]] Matrix block(const Coupling& coupling, Progress* progress) const override;
  [[nodiscard]] double work(const Coupling& coupling) const override {
    return triangle_pairs(structure(), coupling);
  }
  [[nodiscard]] std::unique_ptr<BlockSource> on(const Structure& other,
                                                double accuracy) const override {
    return std::make_unique<BlockIntegrator>(other, frequency_hz_, accuracy);
  }
  [[nodiscard]] std::unique_ptr<FactoredBlocks> factored(std::span<const Coupling> couplings,
                                                         double fit) const override;

 private:
  struct Prepared {
    TriangleTable table;
    CornerMap corners;
    Mesh image;  ///< above a ground
    TriangleTable image_table;
  };
  class Filler;

  [[nodiscard]] Prepared prepare(const Component& component) const;

  double frequency_hz_;
  Quadrature quadrature_;
  std::vector<Prepared> prepared_;
};

}  // namespace ninefold
