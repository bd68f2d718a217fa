#pragma once

#include <filesystem>
#include <memory>
#include <span>

#include "core/matrix.hpp"

namespace ninefold {

/// A copy of some bytes in a file with no name, mapped for reading. The system reads it when it is
/// used, and keeps it only in memory that nothing else wants.
class MappedCopy {
 public:
  /// Throws std::system_error if the folder cannot take it.
  MappedCopy(std::span<const std::byte> bytes, const std::filesystem::path& folder);
  MappedCopy(const MappedCopy&) = delete;
  MappedCopy& operator=(const MappedCopy&) = delete;
  ~MappedCopy();

  [[nodiscard]] const void* data() const { return data_; }
  /// Gives back the memory that its last use took.
  void rest() const;

 private:
  void* data_;
  std::size_t size_;
};

/// A matrix that no longer changes, in memory or on disk.
template <class T>
class Spillable {
 public:
  Spillable() = default;
  explicit Spillable(Dense<T> matrix)
      : rows_(matrix.rows()), cols_(matrix.cols()), held_(std::move(matrix)) {}

  void spill(const std::filesystem::path& folder) {
    if (held_.size() == 0) return;
    mapped_ =
        std::make_unique<MappedCopy>(std::as_bytes(std::span(held_.data(), held_.size())), folder);
    held_ = {};
  }
  /// To be called after each use.
  void rest() const {
    if (mapped_) mapped_->rest();
  }

  [[nodiscard]] View<const T> view() const {
    return {mapped_ ? static_cast<const T*>(mapped_->data()) : held_.data(), rows_, cols_, rows_};
  }
  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }
  [[nodiscard]] double bytes() const { return static_cast<double>(sizeof(T)) * rows_ * cols_; }

 private:
  Index rows_ = 0, cols_ = 0;
  Dense<T> held_;
  std::unique_ptr<MappedCopy> mapped_;
};

}  // namespace ninefold
