#pragma once

#include "core/matrix.hpp"

namespace ninefold {

/// Room for one matrix after another, which spares each the cost of fresh, zeroed memory.
class Scratch {
 public:
  /// With any content, and valid until the next call.
  [[nodiscard]] MatrixView view(Index rows, Index cols) {
    if (room_.size() < rows * cols) {
      room_ = Matrix();
      room_ = Matrix(rows, cols);
    }
    return {room_.data(), rows, cols, rows};
  }

 private:
  Matrix room_;
};

}  // namespace ninefold
