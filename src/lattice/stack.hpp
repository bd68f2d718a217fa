#pragma once

#include <algorithm>
#include <string>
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

/// What fills a dielectric body, and all its copies in an array. The meshes' faces give its shape.
struct Body {
  std::string name;
  Complex permittivity = 1, permeability = 1;  ///< relative; a loss has a negative imaginary part
  /// Whether it runs through the walls along each axis of the lattice. If not, the copies at
  /// different sites of that axis are media of their own. `build_structure` finds this out.
  std::array<bool, 2> runs{};

  [[nodiscard]] Complex index() const { return std::sqrt(permittivity) * std::sqrt(permeability); }
  /// Its wave impedance over that of free space.
  [[nodiscard]] Complex impedance() const { return permeability / index(); }
  [[nodiscard]] bool is_lossless() const {
    return permittivity.imag() == 0 && permeability.imag() == 0;
  }
};

/// What surrounds the metal: layers from z = 0 upwards, air above them, and below them air or a
/// perfect conductor. In place of layers there may be bodies.
struct Stack {
  bool has_ground = false;
  std::vector<Layer> layers;
  std::vector<Body> bodies;  ///< of all arrays

  /// A medium of a Face.
  [[nodiscard]] Body medium(int number) const {
    return number == 0 ? Body{.name = "air", .runs = {true, true}} : bodies[number - 1];
  }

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
    for (const Body& body : bodies) most = std::max(most, std::norm(body.index()));
    return std::sqrt(most);
  }
  /// That of a wave along metal on the face of the densest layer or body.
  [[nodiscard]] double face_index() const { return std::sqrt((square(most_index()) + 1) / 2); }
  [[nodiscard]] bool is_lossless() const {
    return std::ranges::all_of(bodies, &Body::is_lossless) &&
           std::ranges::all_of(layers,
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
