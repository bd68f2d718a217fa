#pragma once

#include "analysis/cell_response.hpp"
#include "files/results/hdf5.hpp"

/// An infinite array at one frequency, as a checkpoint and results.h5 hold it.
namespace ninefold {

struct SolvedCell {
  std::vector<std::vector<CellResponse>> sets;  ///< those of `cell_points`
  std::vector<int> port_indices;                ///< Gap::index of each port
  double error_estimate = 0;
  std::optional<double> sweep_error;  ///< where the near blocks were interpolated
};

void store_cell(const h5::Group& group, const SolvedCell& solved);

class StoredCell {
 public:
  explicit StoredCell(h5::Group group) : group_(std::move(group)) {}

  /// It must have so many points.
  [[nodiscard]] std::vector<CellResponse> set(Index number, Index points) const;
  [[nodiscard]] std::vector<int> port_indices() const;
  [[nodiscard]] double error_estimate() const { return group_.number("error_estimate"); }
  [[nodiscard]] std::optional<double> sweep_error() const;

 private:
  h5::Group group_;
};

}  // namespace ninefold
