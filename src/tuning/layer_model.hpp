#pragma once

/// The tables of the layered Green function. No number has a unit unless one is given. A "step" is
/// the phase between two nodes at which a wave is interpolated to the accuracy, and a "radius" is
/// that of the largest triangle.
namespace ninefold::tuning {

inline constexpr double table_accuracy = 0.1;  // [quadrature accuracy] the distant blocks ask more
inline constexpr double least_table_accuracy = 1e-9;  // that of the Sommerfeld integrals
inline constexpr double close_accuracy =
    0.03;  // [quadrature accuracy] rules converge slowly, and all err one way, beside a thin layer
inline constexpr double image_depth = 1.2;      // [radius] a deeper image is smooth over a triangle
inline constexpr double nodes_per_log = 1.7;    // [1 / step] for each factor e of the distance
inline constexpr double longest_step = 0.35;    // [rad] the function is rougher than a wave
inline constexpr double heights_per_log = 0.8;  // the same, of the distance from a slab's face,
inline constexpr double finest_height = 0.2;    // down to this share of the least length there is
inline constexpr double whole_from_spacings = 1.5;  // [a slab's node spacing / step]
inline constexpr double rest_radii = 12;            // beyond them the rest is never needed
inline constexpr double most_table_bytes = 2e9;     // [B]

}  // namespace ninefold::tuning
