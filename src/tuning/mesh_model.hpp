#pragma once

/// How a mesh's own error is estimated, and how the mesh is refined. No number has a unit. L is an
/// edge's length, and u = eta (|div J|^2 / k + k |J_along|^2) [W / m^3].
namespace ninefold::tuning {

// The indicator: the energy that charge and current lose by being piecewise constant.
inline constexpr double jump_weight =
    0.008;                                   // [u L w^2] u of the jump; w from centroid to centroid
inline constexpr double rim_weight = 0.008;  // [u area w] of each triangle, w wide, at a rim
inline constexpr double rim_force = 0.22;    // [u L w] the work of moving that rim by a unit length
inline constexpr double crease_from_deg = 40;  // a weaker fold is refined as if it were smooth

// The estimate is the indicator times a factor, which the passes measure.
inline constexpr double least_mesh_factor = 0.6;  // true ones are 0.25 to 1.3; changes may cancel
inline constexpr double unchecked_mesh_factor = 0.9;  // the least, until there are three meshes
inline constexpr double first_mesh_weight = 0.6;      // a mesh with no layers has a larger factor

// The passes.
inline constexpr int sample_cells = 2;         // along each axis, of the array that they solve
inline constexpr int scanned_frequencies = 7;  // of a sweep, on the first two meshes,
inline constexpr int worst_frequencies = 2;    // of which so many go on
inline constexpr double pass_accuracy = 0.04;  // [mesh tolerance] the solver's, in a pass
inline constexpr double mesh_aim = 0.8;  // [mesh tolerance] the whole array may err a little more
inline constexpr double first_pass_gain = 2;  // of the indicator, at least: enough to give layers
inline constexpr double least_pass_gain = 1.4, most_pass_gain = 3.5;  // of later passes

// Refinement.
inline constexpr double longest_edge = 1.0 / 5;  // [wavelength] of the first mesh
inline constexpr double most_bulge = 0.085;   // [edge] an arc of 39 degrees, which is not a crease
inline constexpr double grading_power = 3.3;  // n layers end at (i / n) to this power of an edge
inline constexpr double layer_power = 2.7;    // their error falls as n to this power
inline constexpr int most_layers = 6;         // the thinnest is then 1 / 370 of its edge
inline constexpr double thinnest_layer = 0.05;  // [first mesh's weld tolerance] else it is welded
inline constexpr double bisection_gain = 2.4;   // of a triangle's indicator: from 2 to 2.8
inline constexpr double chosen_gain_power = 0.72;  // of the gain wanted: neighbours are cut too

}  // namespace ninefold::tuning
