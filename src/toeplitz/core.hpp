#pragma once

#include <variant>

#include "core/linalg.hpp"

namespace ninefold {

/// A block that a store holds, in either precision.
class BlockView {
 public:
  template <class T>
  explicit BlockView(const Dense<T>& block) : block_(&block) {}

  /// Calls `use` with its view.
  decltype(auto) visit(const auto& use) const {
    return std::visit([&](const auto* block) { return use(block->view()); }, block_);
  }
  [[nodiscard]] Index rows() const {
    return visit([](auto view) { return view.rows; });
  }
  [[nodiscard]] Index cols() const {
    return visit([](auto view) { return view.cols; });
  }
  [[nodiscard]] Index size() const { return rows() * cols(); }
  [[nodiscard]] double bytes() const {
    return std::visit([](const auto* block) { return block->bytes(); }, block_);
  }

  /// The block, if it is held in the precision of T; else null.
  template <class T>
  [[nodiscard]] const Dense<T>* held_as() const {
    const auto* own = std::get_if<const Dense<T>*>(&block_);
    return own != nullptr ? *own : nullptr;
  }
  /// Columns of the block or of its transpose, from `first`.
  template <class T>
  void copy_to(View<T> to, Op op = Op::none, Index first = 0) const {
    visit([&](auto view) {
      op == Op::none ? copy(view.columns(first, to.cols), to)
                     : transpose(view.rows_from(first, to.cols), to);
    });
  }
  template <class T = Complex>
  [[nodiscard]] Dense<T> copied(Op op = Op::none) const {
    Dense<T> result = op == Op::none ? Dense<T>(rows(), cols()) : Dense<T>(cols(), rows());
    copy_to(result.view(), op);
    return result;
  }

 private:
  std::variant<const Matrix*, const Dense<SingleComplex>*> block_;
};

/// left^T op(z) right, in the precision of the real `left` and `right`.
template <class Real>
[[nodiscard]] Dense<std::complex<Real>> sandwich(In<Real> left, BlockView z, Op op,
                                                 In<Real> right) {
  const auto turned = z.copied<std::complex<Real>>(op == Op::none ? Op::transpose : Op::none);
  return times_real<Real>(transposed(times_real<Real>(turned, left).view()), right);
}

/// A distant block in its tier's bases. Most of a large store is these.
class Core {
 public:
  Core() = default;
  Core(Matrix entries, bool single_precision) {
    if (single_precision) {
      entries_ = BlockView(entries).copied<SingleComplex>();
    } else {
      entries_ = std::move(entries);
    }
  }

  [[nodiscard]] BlockView view() const {
    return std::visit([](const auto& entries) { return BlockView(entries); }, entries_);
  }

 private:
  std::variant<Matrix, Dense<SingleComplex>> entries_;
};

}  // namespace ninefold
