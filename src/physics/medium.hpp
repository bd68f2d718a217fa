#pragma once

#include <functional>

#include "lattice/block_source.hpp"

namespace ninefold {

/// What surrounds the metal, at one frequency: its Green function and its plane waves. It must be
/// the same at every site of the lattice. Far fields follow from the plane waves by reciprocity.
class Medium {
 public:
  virtual ~Medium() = default;

  /// The Galerkin blocks [ohm] of the integral equation; see BlockSource for the arguments.
  [[nodiscard]] virtual std::unique_ptr<BlockSource> impedance_blocks(const Structure& structure,
                                                                      double accuracy) const = 0;

  /// Int f . E dS [V] of each function (rows), in the field E of a wave of 1 V/m that arrives from
  /// each direction: column 2 i is polarised along theta_unit of direction i, and 2 i + 1 along
  /// its phi_unit.
  using Reception = std::function<Matrix(std::span<const Direction>)>;
  /// The component must outlive the result.
  [[nodiscard]] virtual Reception reception(const Component& component) const = 0;
};

/// The one function that chooses a medium.
[[nodiscard]] std::unique_ptr<Medium> medium_at(const Stack& stack, double frequency_hz);

/// Whether a wave can arrive from a direction, and a field radiate there.
[[nodiscard]] inline bool is_visible(const Stack& stack, Direction direction) {
  return !stack.has_ground || std::cos(direction.theta_rad) > -1e-9;
}

}  // namespace ninefold
