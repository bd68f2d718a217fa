#pragma once

#include <functional>

#include "physics/equivalent_points.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {

/// Some consecutive ones of the smooth functions that a distant field is expanded in, on a
/// triangle.
struct LocalExpansion {
  Index first, count;
  const TriangleRule* rule;
  std::function<void(Vec3 point, std::span<double> values)> evaluate;
};

/// Adds the weights of EquivalentPoints, with those smooth functions in place of the points: their
/// integrals against some terms of each component. There is a column for each function, component
/// after component.
void add_expansion_weights(std::span<const Component> components,
                           const std::function<std::vector<CornerTerm>(const Component&)>& terms_of,
                           const std::function<LocalExpansion(const Triangle&)>& expansion_on,
                           double k, View<double> weights);

}  // namespace ninefold
