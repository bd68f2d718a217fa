#pragma once

/// The solve of an infinite array. No number has a unit unless one is given.
namespace ninefold::tuning {

// The periodic Green function.
inline constexpr double near_reach = 0.4;  // [sqrt(cell area)] nearer copies are integrated
inline constexpr double wide_near_reach =
    0.9;                                       // which makes a fill dearer and a direction cheaper,
inline constexpr int wide_from_points = 40;    // from so many directions on
inline constexpr double rest_accuracy = 0.05;  // [tolerance] of the grids for all other copies,
inline constexpr double grazing_accuracy = 0.2;  // and [tolerance x kz / k] where a mode is grazing
inline constexpr double least_rest_accuracy = 1e-9;
inline constexpr double difference_accuracy = 0.05;  // [rest accuracy] its errors have no low rank
inline constexpr double onset = 1e-3;  // [k] a mode with less kz is taken to have this
inline constexpr int most_near_copies = 200, most_grid_points = 5000;

// The basis across directions.
inline constexpr double cell_basis_share = 0.3;  // of the tolerance
inline constexpr int cell_trials = 2;            // directions in a row that it must predict
// Whole solves by iteration, with the factors of an earlier direction.
inline constexpr double residual_accuracy = 1e-4;  // [tolerance] a resonance may magnify it
inline constexpr int step_columns = 16;  // fewer take no less time, as the memory's speed rules
inline constexpr int least_steps = 8;    // a cell whose LU is quicker than so many has that
// The mesh's passes. The third mesh finds where its error is worst, and later ones are solved
// there.
inline constexpr int surveyed_frequencies = 21, surveyed_directions = 48;
inline constexpr int indicated_directions = 3;  // with the most current, at each frequency
inline constexpr double cell_mesh_aim = 0.9;    // [mesh tolerance] other directions err little more
inline constexpr int pass_directions = 2;       // the worst, and the one furthest from it

}  // namespace ninefold::tuning
