#pragma once

/// How near fields are evaluated. Together these hold them to about 1e-3 of the field nearby.
namespace ninefold::tuning {

/// A point is kept this share of the median triangle's radius from any surface.
inline constexpr double field_clearance = 0.01;

/// A triangle of radius r at the distance D takes a rule of degree 4 or 8 while r (1 / D + k / 3)
/// is below these, and is halved otherwise.
inline constexpr double field_coarse_reach = 0.2, field_fine_reach = 0.5;

/// From this share of its longest side on, a box of currents stands as a Chebyshev grid.
inline constexpr double field_grid_from = 0.8, field_grid_accuracy = 1e-3;
inline constexpr double most_field_grid_bytes = 200e6;

/// The tables of a stack.
inline constexpr double field_nodes_per_log = 6, field_nodes_per_radian = 2.5;
inline constexpr double field_integral_accuracy = 1e-8;
inline constexpr double most_field_table_bytes = 200e6;

}  // namespace ninefold::tuning
