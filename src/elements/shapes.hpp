#pragma once

#include <vector>

#include "elements/dimensions.hpp"
#include "elements/face.hpp"

namespace ninefold {

struct Feed {
  Segment segment;
  Vec3 direction;  ///< the way positive current crosses it
};

/// An element without its ground plane, polarized along x. The origin is the middle of the cell, on
/// the ground.
struct Shape {
  std::vector<Face> faces;
  std::vector<Feed> feeds;
  std::vector<Outline> ground_holes;  ///< where a body stands

  /// With every point p at `map(p)`, for an affine map.
  [[nodiscard]] Shape mapped(const std::function<Vec3(Vec3)>& map) const;
  /// With x and y exchanged.
  [[nodiscard]] Shape transposed() const;
  void add(const Shape& other);
};

[[nodiscard]] Shape dipole_shape(const Dimensions& size);
[[nodiscard]] Shape monopole_shape(const Dimensions& size);
[[nodiscard]] Shape patch_shape(const Dimensions& size);
[[nodiscard]] Shape bowtie_shape(const Dimensions& size);
[[nodiscard]] Shape vivaldi_shape(const Dimensions& size);
[[nodiscard]] Shape tslot_shape(const Dimensions& size);
[[nodiscard]] Shape bor_shape(const Dimensions& size);

}  // namespace ninefold
