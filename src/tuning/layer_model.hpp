#pragma once

/// The tables of the layered Green function. No number has a unit unless one is given. A "step" is
/// the phase between two nodes at which a wave is interpolated to the accuracy, and a "radius" is
/// that of the largest triangle.
namespace ninefold::tuning {

inline constexpr double table_accuracy = 0.1;  // [quadrature accuracy] the distant blocks ask more
inline constexpr double integral_accuracy =
    0.01;  // [table accuracy] the rest is a small part of them
inline constexpr double least_table_accuracy = 1e-9;  // that of the Sommerfeld integrals
// Close pairs. Beside a thin layer, images cancel, rules converge slowly, and all err one way.
inline constexpr double close_accuracy = 0.3;  // [quadrature accuracy x echo / radius], at most 1,
inline constexpr double least_close_accuracy = 0.02;  // and at least this
inline constexpr double image_depth = 1.2;  // [radius] a deeper image is smooth over a triangle
inline constexpr double kink_error = 2e-3;  // [change of (k radius)^2] what a shared integral asks
inline constexpr double nodes_per_log = 1.7;     // [1 / step] for each factor e of the distance
inline constexpr double longest_step = 0.35;     // [rad] the function is rougher than a wave
inline constexpr double heights_per_log = 0.8;   // the same, of the distance from a slab's face,
inline constexpr double finest_height = 0.4;     // down to this share of the least length there is,
inline constexpr double interface_height = 0.8;  // or at an interface this times the step's square
inline constexpr double whole_from_spacings = 1.5;  // [a slab's node spacing / step]
inline constexpr double rest_radii = 12;            // beyond them the rest is never needed
inline constexpr double most_table_bytes = 2e9;     // [B]

// Chebyshev grids in place of pairs of triangles.
inline constexpr double grid_accuracy = 0.8;      // [quadrature accuracy]
inline constexpr double direction_cutoff = 0.03;  // [accuracy] an entry is a difference of kernels
inline constexpr double directions_from_accuracy = 1e-5;  // a Gram matrix resolves no closer one
inline constexpr double direction_share = 0.3;            // of a grid's points
inline constexpr int most_factor_points =
    250;  // equivalent points are far fewer than a larger grid
// [flop] As long as a pair of triangles, or a value from a table, takes.
inline constexpr double layered_pair_flops = 8e3, lookup_flops = 4e3;

}  // namespace ninefold::tuning
