#pragma once

#include <vector>

#include "solvers/skeleton/box_hierarchy.hpp"
#include "solvers/skeleton/elimination.hpp"
#include "solvers/system.hpp"

namespace ninefold {

/// A coefficient of a box, wherever the box stands.
struct Slot {
  int part = -1;  ///< among the box's parts; -1 for no slot
  int function = 0;

  [[nodiscard]] Index coefficient(const Structure& structure, std::span<const int> parts) const {
    return part < 0 ? Unknown::none : structure.parts[parts[part]].first + function;
  }
};

/// What the boxes of one kind do to a vector. Each unknown lives in the slot of its first term.
template <class Real>
struct BoxFactor {
  /// Halves that meet within the box. Each of `others` becomes the unknown other - first.
  struct Joining {
    Slot first;
    std::vector<Slot> others;
    bool open = false;  ///< `first` stays a half, since some box of this kind has more outside
  };
  std::vector<Joining> joinings;
  std::vector<Slot> slots;  ///< in the order of the elimination
  Elimination<Real> elimination;
};

/// Applies the factors from single parts up to the whole structure, and back down. All boxes of a
/// kind and all excitations share matrix products.
template <class Real>
class SkeletonInverse final : public LinearOperator {
 public:
  /// `factors` has one for each kind.
  SkeletonInverse(const Structure& structure, BoxHierarchy boxes,
                  std::vector<BoxFactor<Real>> factors)
      : structure_(&structure), boxes_(std::move(boxes)), factors_(std::move(factors)) {}

  void apply(ConstMatrixView voltages, MatrixView currents) const override;

 private:
  /// Some boxes of one kind.
  struct Task {
    int kind;
    std::span<const int> starts;
  };
  using Scalar = std::complex<Real>;
  void run(const Task& task, bool upward, View<Scalar> vectors, Dense<Scalar>& scratch) const;
  void sweep(View<Scalar> vectors) const;

  const Structure* structure_;
  BoxHierarchy boxes_;
  std::vector<BoxFactor<Real>> factors_;
  mutable Dense<Scalar> narrowed_;  ///< the vectors in single precision, kept to spare page faults
};

}  // namespace ninefold
