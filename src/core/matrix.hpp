#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace ninefold {

/// A window on column-major numbers that someone else owns.
template <class T>
struct View {
  T* data = nullptr;
  Index rows = 0, cols = 0;
  Index stride = 0;  ///< from one column to the next

  T& operator()(Index row, Index col) const { return data[row + col * stride]; }
  [[nodiscard]] T* column(Index col) const { return data + col * stride; }
  [[nodiscard]] View block(Index row, Index col, Index height, Index width) const {
    return {data + row + col * stride, height, width, stride};
  }
  [[nodiscard]] View columns(Index first, Index count) const {
    return block(0, first, rows, count);
  }
  [[nodiscard]] View rows_from(Index first, Index count) const {
    return block(first, 0, count, cols);
  }
  operator View<const T>() const { return {data, rows, cols, stride}; }
};

enum class Op { none, transpose, adjoint };

/// A read-only argument that takes its type from another, so that matrices and views convert.
template <class T>
using In = std::type_identity_t<View<const T>>;

/// Zeroed memory that starts a cache line, on huge pages when it is large. Throws std::bad_alloc.
[[nodiscard]] void* allocate_zeroed(std::size_t bytes);
void free_zeroed(void* memory);

/// A column-major matrix, zero at first.
template <class T>
class Dense {
 public:
  Dense() = default;
  Dense(Index rows, Index cols)
      : data_(static_cast<T*>(allocate_zeroed(sizeof(T) * rows * cols))),
        rows_(rows),
        cols_(cols) {}
  explicit Dense(View<const T> from) : Dense(from.rows, from.cols) {
    for (Index col = 0; col < cols_; ++col) std::copy_n(from.column(col), rows_, column(col));
  }
  Dense(const Dense& other) : Dense(other.view()) {}
  Dense(Dense&& other) noexcept { swap(other); }
  Dense& operator=(Dense other) noexcept {
    swap(other);
    return *this;
  }
  ~Dense() = default;

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }
  [[nodiscard]] Index size() const { return rows_ * cols_; }
  [[nodiscard]] double bytes() const { return static_cast<double>(size()) * sizeof(T); }
  [[nodiscard]] T* data() { return data_.get(); }
  [[nodiscard]] const T* data() const { return data_.get(); }
  [[nodiscard]] T* column(Index col) { return data() + col * rows_; }
  [[nodiscard]] const T* column(Index col) const { return data() + col * rows_; }
  T& operator()(Index row, Index col) { return column(col)[row]; }
  const T& operator()(Index row, Index col) const { return column(col)[row]; }
  [[nodiscard]] View<T> view() { return {data(), rows_, cols_, rows_}; }
  [[nodiscard]] View<const T> view() const { return {data(), rows_, cols_, rows_}; }
  operator View<const T>() const { return view(); }

 private:
  struct Free {
    void operator()(T* memory) const { free_zeroed(memory); }
  };
  void swap(Dense& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(rows_, other.rows_);
    std::swap(cols_, other.cols_);
  }

  std::unique_ptr<T, Free> data_;
  Index rows_ = 0, cols_ = 0;
};

using Matrix = Dense<Complex>;
using RealMatrix = Dense<double>;
using MatrixView = View<Complex>;
using ConstMatrixView = View<const Complex>;

/// Memory that serves one matrix after another, which spares the page faults of a new one.
template <class T>
class Buffer {
 public:
  /// Its entries are whatever was left there.
  [[nodiscard]] View<T> view(Index rows, Index cols) {
    if (storage_.size() < rows * cols) {
      storage_ = {};
      storage_ = Dense<T>(rows, cols);
    }
    return {storage_.data(), rows, cols, rows};
  }

 private:
  Dense<T> storage_;
};

/// to = from, converting the precision where they differ.
template <class From, class To>
void copy(View<From> from, View<To> to) {
  for (Index col = 0; col < from.cols; ++col) {
#pragma omp simd
    for (Index row = 0; row < from.rows; ++row) to(row, col) = static_cast<To>(from(row, col));
  }
}

/// to = from^T, with no conjugate.
template <class From, class To>
void transpose(View<From> from, View<To> to) {
  constexpr Index tile = 32;
  for (Index first = 0; first < from.rows; first += tile) {
    const Index last = std::min(first + tile, from.rows);
    for (Index col = 0; col < from.cols; ++col) {
      for (Index row = first; row < last; ++row) to(col, row) = static_cast<To>(from(row, col));
    }
  }
}

template <class T>
[[nodiscard]] Dense<std::remove_const_t<T>> transposed(View<T> from) {
  Dense<std::remove_const_t<T>> result(from.cols, from.rows);
  transpose(from, result.view());
  return result;
}

/// The entries in these rows and columns, converted.
template <class To, class From>
[[nodiscard]] Dense<To> pick(const Dense<From>& from, const std::vector<int>& rows,
                             const std::vector<int>& columns) {
  Dense<To> result(std::ssize(rows), std::ssize(columns));
  for (Index j = 0; j < result.cols(); ++j) {
    for (Index i = 0; i < result.rows(); ++i)
      result(i, j) = static_cast<To>(from(rows[i], columns[j]));
  }
  return result;
}

template <class T>
[[nodiscard]] Dense<T> pick_rows(const Dense<T>& from, const std::vector<int>& rows) {
  Dense<T> result(std::ssize(rows), from.cols());
  for (Index j = 0; j < result.cols(); ++j) {
    for (Index i = 0; i < result.rows(); ++i) result(i, j) = from(rows[i], j);
  }
  return result;
}

/// The same numbers with real and imaginary parts on alternate rows. A product with a real matrix
/// on the right then costs half of a complex one.
template <class Real>
[[nodiscard]] View<Real> as_real(View<std::complex<Real>> z) {
  return {reinterpret_cast<Real*>(z.data), 2 * z.rows, z.cols, 2 * z.stride};
}
template <class Real>
[[nodiscard]] View<const Real> as_real(View<const std::complex<Real>> z) {
  return {reinterpret_cast<const Real*>(z.data), 2 * z.rows, z.cols, 2 * z.stride};
}

}  // namespace ninefold
