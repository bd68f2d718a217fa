#pragma once

#include "physics/layers/strata.hpp"

namespace ninefold {

/// A term exp(-jkR) / (4 pi R) of the layered Green function, with R measured from the source's
/// image. The image of a current is the current of the triangle's image.
struct Image {
  double mirror = 1, shift = 0;  ///< z' becomes mirror z' + shift
  double k = 0;                  ///< [rad/m]
  double current = 0;            ///< its weight for f . f'
  Complex charge = 0;            ///< its weight for -div f div' f' / k0^2

  [[nodiscard]] Vec3 of(Vec3 source) const {
    return {source.x, source.y, mirror * source.z + shift};
  }
};

/// The shortest way there and back to a face, across a layer or from a flat one of two strata.
[[nodiscard]] double first_echo_m(const Regions& regions, const Stratum& field,
                                  const Stratum& source);

/// The terms that are singular, or nearly so on the scale `depth_m`, between a field point in one
/// stratum and a source in another. They need not be exact: what they miss stays in the tables.
[[nodiscard]] std::vector<Image> near_images(const Regions& regions, const Stratum& field,
                                             const Stratum& source, double k, double depth_m);

}  // namespace ninefold
