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

  void apply(ConstMatrixView voltages, MatrixView vectors) const override {
    apply_to(voltages, vectors);
  }
  void apply_single(View<const SingleComplex> voltages,
                    View<SingleComplex> vectors) const override {
    apply_to(voltages, vectors);
  }

 private:
  using Scalar = std::complex<Real>;

  template <class T>
  void apply_to(View<const T> voltages, View<T> vectors) const {
    if (vectors.rows == 0) return;
    if constexpr (std::is_same_v<T, Scalar>) {
      if (voltages.data != vectors.data) parallel_copy(voltages, vectors);
      sweep(vectors);
    } else {
      const View<Scalar> own = converted_.view(vectors.rows, vectors.cols);
      parallel_copy(voltages, own);
      sweep(own);
      parallel_copy(own, vectors);
    }
  }

  static void subtract(const Scalar* from, Scalar* to, Index count) {
    for (Index i = 0; i < count; ++i) to[i] -= from[i];
  }

  /// Some boxes of one kind.
  struct Task {
    int kind;
    std::span<const int> starts;
  };

  void run(const Task& task, bool upward, View<Scalar> vectors, Buffer<Scalar>& scratch) const {
    const BoxFactor<Real>& factor = factors_[task.kind];
    const Index rows = vectors.rows, width = std::ssize(factor.slots);
    const auto column = [&](int start, Slot slot) {
      return vectors.column(
          slot.coefficient(*structure_, boxes_.parts(boxes_.kinds()[task.kind], start)));
    };

    std::vector<int> starts;
    for (const int start : task.starts) {
      if (upward) {
        for (const auto& [first, others, open] : factor.joinings) {
          for (const Slot other : others)
            subtract(column(start, first), column(start, other), rows);
        }
      }
      // Most boxes hold no driven port, and nothing comes up from them.
      const auto is_zero = [&](Slot slot) {
        const Scalar* values = column(start, slot);
        return std::all_of(values, values + rows, [](Scalar value) { return value == Scalar(); });
      };
      if (!upward ||
          (factor.elimination.kept() < width && !std::ranges::all_of(factor.slots, is_zero)))
        starts.push_back(start);
    }

    if (const Index kept = factor.elimination.kept(); kept < width && !starts.empty()) {
      const Index height = rows * std::ssize(starts);
      const View<Scalar> both = scratch.view(height, 2 * width - kept);
      const View<Scalar> stack = both.columns(0, width), alone = both.columns(width, width - kept);
      for (Index i = 0; i < width; ++i) {
        for (Index box = 0; box < std::ssize(starts); ++box)
          std::copy_n(column(starts[box], factor.slots[i]), rows, &stack(box * rows, i));
      }
      upward ? factor.elimination.forward(stack, alone) : factor.elimination.backward(stack);
      for (Index i = 0; i < width; ++i) {
        const Scalar* result = upward && i >= kept ? alone.column(i - kept) : stack.column(i);
        for (Index box = 0; box < std::ssize(starts); ++box)
          std::copy_n(result + box * rows, rows, column(starts[box], factor.slots[i]));
      }
    }

    if (upward) return;
    for (const int start : starts) {
      for (const auto& [first, others, open] : factor.joinings) {
        if (!open) std::fill_n(column(start, first), rows, 0);
        for (const Slot other : others) subtract(column(start, other), column(start, first), rows);
      }
    }
  }

  void sweep(View<Scalar> vectors) const {
    const auto& kinds = boxes_.kinds();
    constexpr Index fast_rows = 512;  // enough for a product to run at full speed
    const std::size_t group = std::max<Index>(1, fast_rows / vectors.rows);
    std::vector<std::vector<Task>> levels(kinds.back().height + 1);
    for (int kind = 0; kind < std::ssize(kinds); ++kind) {
      for (std::span starts(kinds[kind].starts); !starts.empty();) {
        levels[kinds[kind].height].push_back({kind, starts.first(std::min(group, starts.size()))});
        starts = starts.subspan(std::min(group, starts.size()));
      }
    }
    scratch_.resize(thread_count());
    const auto run_level = [&](const std::vector<Task>& tasks, bool upward) {
      std::vector<double> work;
      work.reserve(tasks.size());
      for (const Task& task : tasks) {
        work.push_back(factors_[task.kind].elimination.bytes() * task.starts.size());
      }
      parallel_jobs(work,
                    [&](Index i) { run(tasks[i], upward, vectors, scratch_[thread_number()]); });
    };
    for (const auto& tasks : levels) run_level(tasks, true);
    for (auto tasks = levels.rbegin(); tasks != levels.rend(); ++tasks) run_level(*tasks, false);
  }

  const Structure* structure_;
  BoxHierarchy boxes_;
  std::vector<BoxFactor<Real>> factors_;
  mutable Buffer<Scalar> converted_;             ///< vectors that come in the other precision
  mutable std::vector<Buffer<Scalar>> scratch_;  ///< of each thread
};

}  // namespace ninefold
