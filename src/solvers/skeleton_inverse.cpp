#include "solvers/skeleton_inverse.hpp"

namespace ninefold {
namespace {

void subtract(const Complex* from, Complex* to, Index count) {
  for (Index i = 0; i < count; ++i) to[i] -= from[i];
}

}  // namespace

template <class Real>
void SkeletonInverse<Real>::run(const Task& task, bool upward, MatrixView vectors) const {
  using Scalar = std::complex<Real>;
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
      const Complex* values = column(start, slot);
      return std::all_of(values, values + rows, [](Complex value) { return value == 0.0; });
    };
    if (!upward || !std::ranges::all_of(factor.slots, is_zero)) starts.push_back(start);
  }

  Dense<Scalar> stack(rows * std::ssize(starts), width);
  const auto for_each_column = [&](const auto& move) {
    for (Index i = 0; i < width; ++i) {
      for (Index box = 0; box < std::ssize(starts); ++box) {
        move(reinterpret_cast<double*>(column(starts[box], factor.slots[i])),
             reinterpret_cast<Real*>(&stack(box * rows, i)));
      }
    }
  };
  for_each_column([rows](const double* from, Real* to) {
#pragma omp simd
    for (Index i = 0; i < 2 * rows; ++i) to[i] = static_cast<Real>(from[i]);
  });
  upward ? factor.elimination.forward(stack.view()) : factor.elimination.backward(stack.view());
  for_each_column([rows](double* to, const Real* from) {
#pragma omp simd
    for (Index i = 0; i < 2 * rows; ++i) to[i] = from[i];
  });

  if (upward) return;
  for (const int start : starts) {
    for (const auto& [first, others, open] : factor.joinings) {
      if (!open) std::fill_n(column(start, first), rows, 0);
      for (const Slot other : others) subtract(column(start, other), column(start, first), rows);
    }
  }
}

template <class Real>
void SkeletonInverse<Real>::apply(MatrixView vectors) const {
  const auto& kinds = boxes_.kinds();
  // Enough rows for a product to run at full speed.
  const std::size_t group = std::max<Index>(1, 192 / vectors.rows);
  std::vector<std::vector<Task>> levels(kinds.back().height + 1);
  for (int kind = 0; kind < std::ssize(kinds); ++kind) {
    for (std::span starts(kinds[kind].starts); !starts.empty();) {
      levels[kinds[kind].height].push_back({kind, starts.first(std::min(group, starts.size()))});
      starts = starts.subspan(std::min(group, starts.size()));
    }
  }
  const auto run_level = [&](const std::vector<Task>& tasks, bool upward) {
    std::vector<double> work;
    work.reserve(tasks.size());
    for (const Task& task : tasks) {
      work.push_back(factors_[task.kind].elimination.bytes() * task.starts.size());
    }
    parallel_jobs(work, [&](Index i) { run(tasks[i], upward, vectors); });
  };
  for (const auto& tasks : levels) run_level(tasks, true);
  for (auto tasks = levels.rbegin(); tasks != levels.rend(); ++tasks) run_level(*tasks, false);
}

template class SkeletonInverse<float>;
template class SkeletonInverse<double>;

}  // namespace ninefold
