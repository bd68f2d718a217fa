#include "solvers/reduced/two_level.hpp"

#include "solvers/iterative/iteration.hpp"

namespace ninefold {

TwoLevelInverse::TwoLevelInverse(System& full, const Settings& settings, const Reduction& reduction,
                                 const Inverse& coarse, Observer& observer)
    : full_(&full),
      reduction_(&reduction),
      coarse_(&coarse),
      local_(skeletonise(full, {settings.loop_strength, settings.skeleton.single_precision},
                         observer)) {}

void TwoLevelInverse::apply(MatrixView vectors) const {
  Matrix excess(vectors.rows, vectors.cols);
  add_to(excess.view(), -1, vectors);
  local_->apply(vectors);
  full_->add_product(vectors, excess.view());
  Matrix reduced = reduction_->reduce_voltages(excess);
  coarse_->apply(reduced.view());
  add_to(vectors, -1, reduction_->expand(reduced));
}

}  // namespace ninefold
