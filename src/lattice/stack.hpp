#pragma once

#include <algorithm>
#include <vector>

#include "core/geometry.hpp"
#include "core/types.hpp"

namespace ninefold {

/// In the plane z = 0.
constexpr Vec3 mirrored(Vec3 r) { return {r.x, r.y, -r.z}; }

/// A dielectric that is endless in x and y.
struct Layer {
  double thickness_m = 0;
  Complex permittivity = 1;  ///< relative; a loss has a negative imaginary part
};

/// What surrounds the metal: layers from z = 0 upwards, air above them, and below them air or a
/// perfect conductor.
struct Stack {
  bool has_ground = false;
  std::vector<Layer> layers;

  /// z [m] of the faces of the ground and the layers, rising.
  [[nodiscard]] std::vector<double> interfaces() const {
    std::vector<double> heights;
    if (has_ground || !layers.empty()) heights.push_back(0);
    for (const Layer& layer : layers) heights.push_back(heights.back() + layer.thickness_m);
    return heights;
  }
  /// The largest refractive index.
  [[nodiscard]] double most_index() const {
    double most = 1;
    for (const Layer& layer : layers) most = std::max(most, std::abs(layer.permittivity));
    return std::sqrt(most);
  }
  /// That of a wave along metal on the face of the densest layer.
  [[nodiscard]] double face_index() const { return std::sqrt((square(most_index()) + 1) / 2); }
  [[nodiscard]] bool is_lossless() const {
    return std::ranges::all_of(layers,
                               [](const Layer& own) { return own.permittivity.imag() == 0; });
  }
};

/// Where the metal within some bounds seems to be, seen from afar: also where the stack reflects
/// it.
[[nodiscard]] inline Bounds with_images(Bounds bounds, const Stack& stack) {
  const Bounds own = bounds;
  for (const double height : stack.interfaces()) {
    for (const Vec3 corner : {own.low, own.high})
      bounds.add(mirrored(corner) + Vec3{0, 0, 2 * height});
  }
  return bounds;
}

}  // namespace ninefold
