#pragma once

#include "lattice/block_source.hpp"

namespace ninefold {

/// Distant blocks in free space, from a few points on each component whose currents and charges
/// give its functions' field there. With G = j k eta times the Green function between the points,
///   Z = Wx^T G Wx + Wy^T G Wy + Wz^T G Wz - Wq^T G Wq.
/// The weights [m] Wx, Wy, Wz and Wq stand one below the other. They are fitted to give the scalar
/// potential to a relative `accuracy`, from integrals to that of `quadrature`.
[[nodiscard]] std::unique_ptr<FactoredBlocks> equivalent_point_blocks(
    const Structure& structure, double k, std::span<const Coupling> couplings, double accuracy,
    double quadrature);

}  // namespace ninefold
