#include "physics/periodic/far_copies.hpp"

#include "physics/periodic/far_medium.hpp"
#include "physics/periodic/far_stack.hpp"

namespace ninefold {
namespace {

/// The air first. In an infinite array a body runs along both axes or along none.
std::vector<int> endless_media(const Stack& stack) {
  std::vector<int> media;
  for (int medium = 0; medium <= std::ssize(stack.bodies); ++medium) {
    if (stack.medium(medium).runs[0]) media.push_back(medium);
  }
  return media;
}

}  // namespace

FarCopies::FarCopies(const Structure& cell, const NearCopies& near, double k, double accuracy,
                     std::optional<int> body) {
  if (cell.stack.bodies.empty()) {
    stack_ = std::make_unique<FarStack>(cell, near, k, accuracy);
    weights_ = stack_->weights();
    return;
  }
  Index rows = 0;
  for (const int medium : endless_media(cell.stack)) {
    if (body.value_or(medium) != medium) continue;
    media_.push_back(std::make_unique<FarMedium>(cell, medium, near, k, accuracy));
    rows += media_.back()->rows();
  }
  weights_ = RealMatrix(rows, cell.coefficients());
  for (Index top = 0; const auto& medium : media_) {
    medium->find_weights(weights_.view().rows_from(top, medium->rows()));
    top += medium->rows();
  }
}

FarCopies::~FarCopies() = default;

Matrix FarCopies::impedances(const RealMatrix& weights, Vec3 bloch) const {
  if (stack_) return stack_->impedances(weights, bloch);
  Matrix z(weights.cols(), weights.cols());
  for (Index top = 0; const auto& medium : media_) {
    medium->add_impedances(weights.view().rows_from(top, medium->rows()), bloch, z);
    top += medium->rows();
  }
  return z;
}

Matrix FarCopies::reception(Direction from) const {
  if (stack_) return stack_->reception(from);
  Matrix voltages(weights_.rows(), 2);
  media_.front()->add_reception(from, voltages.view());
  return voltages;
}

std::vector<double> FarCopies::trapped_power(ConstMatrixView moments, Vec3 bloch) const {
  return stack_ ? stack_->trapped_power(moments, bloch) : std::vector<double>(moments.cols);
}

Index far_grid_points(const Structure& cell, const NearCopies& near, double k, double accuracy) {
  if (cell.stack.bodies.empty())
    return FarStack::grids_of(cell, Strata(cell), near, k, accuracy).size();
  Index points = 0;
  for (const int medium : endless_media(cell.stack))
    points += FarMedium::box_of(cell, medium, near, k, accuracy).size();
  return points;
}

}  // namespace ninefold
