#pragma once

#include <memory>
#include <span>

#include "core/progress.hpp"
#include "lattice/couplings.hpp"

namespace ninefold {

/// Distant blocks as Z = W_row^T F W_column, with one real W for each component.
class FactoredBlocks {
 public:
  virtual ~FactoredBlocks() = default;
  /// W: a column for each function.
  [[nodiscard]] virtual const RealMatrix& weights(int component) const = 0;
  /// (F sources)^T, where the columns of `sources` are combinations of W_column's.
  [[nodiscard]] virtual Matrix fields(const Coupling& coupling,
                                      View<const double> sources) const = 0;
};

/// The blocks of a symmetric matrix that depend only on two components and a lattice offset. This
/// is all that the store and the solvers know of the physics.
class BlockSource {
 public:
  /// The structure must outlive the source. `accuracy` is relative, of an entry.
  BlockSource(const Structure& structure, double accuracy)
      : structure_(&structure), accuracy_(accuracy) {}
  virtual ~BlockSource() = default;

  [[nodiscard]] const Structure& structure() const { return *structure_; }
  [[nodiscard]] double accuracy() const { return accuracy_; }

  /// Advances any `progress` by `work(coupling)` in all. Uses all threads outside a parallel loop.
  [[nodiscard]] virtual Matrix block(const Coupling& coupling, Progress* progress) const = 0;
  [[nodiscard]] virtual double work(const Coupling& coupling) const = 0;
  /// The same operator between other components, or to another accuracy.
  [[nodiscard]] virtual std::unique_ptr<BlockSource> on(const Structure& structure,
                                                        double accuracy) const = 0;
  /// A quick way to these distant blocks, fitted to a relative `accuracy`; null if there is none.
  [[nodiscard]] virtual std::unique_ptr<FactoredBlocks> factored(
      std::span<const Coupling> couplings, double accuracy) const = 0;

 private:
  const Structure* structure_;
  double accuracy_;
};

}  // namespace ninefold
