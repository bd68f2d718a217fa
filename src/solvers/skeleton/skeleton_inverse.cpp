#include "solvers/skeleton/skeleton_inverse.hpp"

namespace ninefold {
namespace {

template <class T>
void subtract(const T* from, T* to, Index count) {
  for (Index i = 0; i < count; ++i) to[i] -= from[i];
}

/// to = from on all threads, converting the precision.
template <class From, class To>
void parallel_copy(View<From> from, View<To> to) {
  parallel_ranges(from.cols, 1024, [&](Index first, Index last) {
    copy(as_real(from.columns(first, last - first)), as_real(to.columns(first, last - first)));
  });
}

}  // namespace

template <class Real>
void SkeletonInverse<Real>::run(const Task& task, bool upward, View<Scalar> vectors,
                                Dense<Scalar>& scratch) const {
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
        for (const Slot other : others) subtract(column(start, first), column(start, other), rows);
      }
    }
    // Most boxes hold no driven port, and nothing comes up from them.
    const auto is_zero = [&](Slot slot) {
      const Scalar* values = column(start, slot);
      return std::all_of(values, values + rows, [](Scalar value) { return value == Scalar(); });
    };
    if (!upward || !std::ranges::all_of(factor.slots, is_zero)) starts.push_back(start);
  }

  const Index height = rows * std::ssize(starts), kept = factor.elimination.kept();
  if (scratch.size() < 2 * height * width) scratch = Dense<Scalar>(height, 2 * width);
  const View<Scalar> stack{scratch.data(), height, width, height};
  const View<Scalar> alone{stack.column(width), height, width - kept, height};
  for (Index i = 0; i < width; ++i) {
    for (Index box = 0; box < std::ssize(starts); ++box) {
      std::copy_n(column(starts[box], factor.slots[i]), rows, &stack(box * rows, i));
    }
  }
  upward ? factor.elimination.forward(stack, alone) : factor.elimination.backward(stack);
  for (Index i = 0; i < width; ++i) {
    const Scalar* result = upward && i >= kept ? alone.column(i - kept) : stack.column(i);
    for (Index box = 0; box < std::ssize(starts); ++box) {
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

template <class Real>
void SkeletonInverse<Real>::sweep(View<Scalar> vectors) const {
  const auto& kinds = boxes_.kinds();
  // Enough rows for a product to run at full speed.
  const std::size_t group = std::max<Index>(1, 256 / vectors.rows);
  std::vector<std::vector<Task>> levels(kinds.back().height + 1);
  for (int kind = 0; kind < std::ssize(kinds); ++kind) {
    for (std::span starts(kinds[kind].starts); !starts.empty();) {
      levels[kinds[kind].height].push_back({kind, starts.first(std::min(group, starts.size()))});
      starts = starts.subspan(std::min(group, starts.size()));
    }
  }
  std::vector<Dense<Scalar>> scratch(thread_count());
  const auto run_level = [&](const std::vector<Task>& tasks, bool upward) {
    std::vector<double> work;
    work.reserve(tasks.size());
    for (const Task& task : tasks) {
      work.push_back(factors_[task.kind].elimination.bytes() * task.starts.size());
    }
    parallel_jobs(work, [&](Index i) { run(tasks[i], upward, vectors, scratch[thread_number()]); });
  };
  for (const auto& tasks : levels) run_level(tasks, true);
  for (auto tasks = levels.rbegin(); tasks != levels.rend(); ++tasks) run_level(*tasks, false);
}

template <class Real>
void SkeletonInverse<Real>::apply(ConstMatrixView voltages, MatrixView vectors) const {
  if (vectors.rows == 0) return;
  if constexpr (std::is_same_v<Real, double>) {
    if (voltages.data != vectors.data) parallel_copy(voltages, vectors);
    sweep(vectors);
  } else {
    if (narrowed_.size() < vectors.rows * vectors.cols)
      narrowed_ = Dense<Scalar>(vectors.rows, vectors.cols);
    const View<Scalar> narrow{narrowed_.data(), vectors.rows, vectors.cols, vectors.rows};
    parallel_copy(voltages, narrow);
    sweep(narrow);
    parallel_copy(narrow, vectors);
  }
}

template class SkeletonInverse<float>;
template class SkeletonInverse<double>;

}  // namespace ninefold
