#pragma once

#include <span>

#include "core/linalg.hpp"

namespace ninefold {

/// Runs of columns of a matrix, by their first ones.
template <class T>
struct ColumnRuns {
  View<T> matrix;
  std::span<const Index> starts;
};

/// Multiplies each run of `in` by op(block), which is real or complex, and sets its run of `out` to
/// that or adds it. The runs are stacked into one product, since one of a few rows is slow.
template <class Scalar, class Entry>
void multiply_stacked(std::type_identity_t<ColumnRuns<const Scalar>> in, const Dense<Entry>& block,
                      Op op, bool add, ColumnRuns<Scalar> out) {
  const auto multiply_by_block = [&](View<const Scalar> from, bool keeps, View<Scalar> to) {
    if constexpr (std::is_same_v<Entry, Scalar>) {
      multiply<Scalar>(1, from, Op::none, block, op, keeps ? 1 : 0, to);
    } else {
      multiply_real<Entry>(1, from, block, op, keeps ? 1 : 0, to);
    }
  };
  const Index rows = in.matrix.rows, count = std::ssize(in.starts);
  const Index depth = op == Op::none ? block.rows() : block.cols(),
              width = op == Op::none ? block.cols() : block.rows();
  if (count == 1) {
    return multiply_by_block(in.matrix.columns(in.starts[0], depth), add,
                             out.matrix.columns(out.starts[0], width));
  }
  Dense<Scalar> stack(rows * count, depth), result(rows * count, width);
  for (Index i = 0; i < count; ++i)
    copy(in.matrix.columns(in.starts[i], depth), stack.view().rows_from(rows * i, rows));
  multiply_by_block(stack, false, result.view());
  for (Index i = 0; i < count; ++i) {
    for (Index col = 0; col < width; ++col) {
      const Scalar* from = &result(rows * i, col);
      Scalar* to = out.matrix.column(out.starts[i] + col);
      for (Index row = 0; row < rows; ++row) to[row] = add ? to[row] + from[row] : from[row];
    }
  }
}

}  // namespace ninefold
