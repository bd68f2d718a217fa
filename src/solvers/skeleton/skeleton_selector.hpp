#pragma once

#include <span>
#include <vector>

#include "core/linalg.hpp"
#include "solvers/skeleton/box_hierarchy.hpp"
#include "solvers/skeleton/skeleton.hpp"

namespace ninefold {

/// Chooses the unknowns of a box that reproduce its coupling to everything outside it, wherever a
/// box of its kind stands, to within the cut-off in the scaled matrix. It also
/// holds every block between the functions that single parts keep, which larger boxes are made of.
template <class Real>
class SkeletonSelector {
 public:
  using Scalar = std::complex<Real>;

  SkeletonSelector(const System& system, const BoxHierarchy& boxes, const SkeletonOptions& options);

  /// The functions of a component that may be eliminated within one part: not the halves, nor those
  /// of a gap that reaches into another part.
  [[nodiscard]] const std::vector<int>& free_functions(int component) const {
    return leaves_[component].free;
  }
  /// The interpolative decomposition of a component's `free_functions`.
  [[nodiscard]] const Interpolation& for_part(int component) const {
    return leaves_[component].interpolation;
  }
  /// The interpolative decomposition of some unknowns of the kind's first box.
  [[nodiscard]] Interpolation for_box(const BoxHierarchy::Kind& kind,
                                      std::span<const Unknown> candidates) const;

  /// Adds the entries, without loads, between unknowns made of functions that single parts keep.
  void add_entries_to(MatrixView out, std::span<const Unknown> rows,
                      std::span<const Unknown> columns) const;

 private:
  struct Leaf {
    std::vector<int> free;
    Interpolation interpolation;
    std::vector<int> kept;       ///< the functions that a single part keeps
    std::vector<int> positions;  ///< of each function in `kept`, or -1
    std::vector<double> shares;  ///< how often to sample each kept function; 1 on average
  };
  /// Rows of a part outside a box, each standing for weight^2 like it.
  struct Outside {
    PartTerms rows;
    std::vector<double> weights;
  };

  /// What each column of a tier's blocks with this component counts for.
  [[nodiscard]] std::vector<double> column_scales(int tier, int component) const;
  [[nodiscard]] Leaf make_leaf(int component, std::vector<int> free) const;
  void make_blocks();
  [[nodiscard]] std::vector<Outside> sample_outside(const BoxHierarchy::Kind& kind,
                                                    Index size) const;
  [[nodiscard]] std::vector<PartTerms> kept_terms(std::span<const Unknown> unknowns) const;
  [[nodiscard]] auto block_of() const {
    return [this](const Coupling& coupling) { return blocks_[store_.index().find(coupling)]; };
  }

  const BlockStore& store_;
  const Structure& structure_;
  const BoxHierarchy& boxes_;
  double cutoff_;
  std::vector<std::vector<double>> scales_;  ///< of each function of each component
  std::vector<Leaf> leaves_;
  Dense<Scalar> entries_;  ///< of all blocks: they are read at random, and this gets huge pages
  std::vector<View<Scalar>> blocks_;
};

}  // namespace ninefold
