#pragma once

#include "lattice/block_source.hpp"

namespace ninefold {

/// The distant blocks of `body_blocks` from equivalent points; see `equivalent_point_blocks`. Each
/// medium has points of its own, with the weights of its electric and then its magnetic currents.
[[nodiscard]] std::unique_ptr<FactoredBlocks> body_point_blocks(const Structure& structure,
                                                                double k,
                                                                std::span<const int> media,
                                                                std::span<const Coupling> couplings,
                                                                double accuracy, double quadrature);

}  // namespace ninefold
