#pragma once

/// What a tolerance asks of each approximation. These are first guesses, which the solver tightens
/// where its checks show the need, so a poor value costs time and not accuracy. Numbers have no
/// unit unless one is given. "Scaled" is in the matrix scaled to a unit diagonal; s is (k h)^2 for
/// the typical edge h, the strength of loop currents against charges.
namespace ninefold::tuning {

// Quadrature: the relative accuracy of the integral over a pair of triangles.
inline constexpr double quadrature_per_tolerance = 0.5;  // serves a sensitivity of up to 20
inline constexpr double loosest_fill = 1e-3;       // of rules and compression: looser saves no time
inline constexpr double least_quadrature = 1e-11;  // the closest that the rules can be had
inline constexpr double closer_if_compressed = 3;  // few blocks are integrated; a refill is dear
inline constexpr double single_integrals_from = 1e-5;  // an accuracy that single precision holds,
inline constexpr double single_phase_error = 1e-6;     // [1 / rad] as far as its phase does,
inline constexpr double single_from_radius = 0.05;     // [rad] unless it drowns the radiation

// Close pairs of triangles, of which one is thin or small.
inline constexpr double uneven_area = 0.15;  // [larger radius^2] equilateral triangles have 1.3
inline constexpr int uneven_degree = 10;     // of the last rule that is quicker than subtraction

// Distant blocks. Their scaled cut-off is the tolerance times s.
inline constexpr double least_cutoff = 1e-8;  // a lower one is lost in a Gram matrix's rounding
inline constexpr double compressed_from_bytes = 50e6;  // [B] a smaller store is quicker kept whole
inline constexpr double near_sizes = 0.8,
                        far_sizes = 3;             // [component sizes] where tiers 1, 2 start
inline constexpr double single_cores_from = 1e-6;  // a cut-off that hides single precision
inline constexpr double near_functions = 450;  // with n times as many, tier 1 starts n times nearer
inline constexpr double fine_functions = 1500;  // likewise for its rank, and closer direct factors
inline constexpr double most_fineness = 2;      // that n: ranks grow more slowly than the functions
inline constexpr double compressed_functions = 1000;  // a larger body's basis costs what it saves,
inline constexpr double functions_per_part = 100;     // but each of its parts pays for so many more
inline constexpr double block_loss = 4;       // [cut-offs] a block that loses more is kept whole
inline constexpr double sampled_blocks = 16;  // for a pair of components' bases: more add nothing
inline constexpr double recompressed_samples = 100;  // the same for a group, in a reduced basis
inline constexpr double points_from_cutoff = 2e-7;   // equivalent points are no more accurate
inline constexpr double point_accuracy = 0.02;  // [cut-offs] of the points, as their errors add up
inline constexpr double least_point_accuracy = 5e-8;  // what their Gram matrix resolves
inline constexpr int grouped_from_cells = 25;         // a smaller array has few of a group's pairs
inline constexpr int most_group_functions = 3000;     // a group's basis costs their cube
inline constexpr double most_group_growth = 1.15;  // of the cell's box: a larger one has more rank

// Skeletons. Factors alone miss S by ten or twenty times their scaled cut-off over s.
inline constexpr double direct_cutoff = 0.12;  // [s sqrt(tolerance)] two corrections then do
inline constexpr double closest_direct = 5e-4, loosest_direct = 3e-3;  // [s] a step is cheaper
inline constexpr double gmres_cutoff = 0.11;   // [s / sqrt(parts)] the parts' errors add up
inline constexpr double loosest_gmres = 1e-2;  // [s] looser factors take too many steps
inline constexpr double box_loosening = 0.3;   // power of a box's parts: large boxes are fewer
inline constexpr double tightening = 5;  // of the cut-off, when factors have failed their trial
inline constexpr double single_from_strength = 0.01;  // [s] weaker loops drown in single precision
inline constexpr double single_from_least_strength = 2e-4;  // the same, of the smallest triangle
inline constexpr double side_per_radius = 1.4;  // of a sliver; below that of any plump triangle
inline constexpr double small_function = 3;   // a function so much smaller than most has weak loops
inline constexpr double huge_load_ohm = 1e4;  // [ohm] a larger load drowns the rest of its row
inline constexpr double full_sample_sizes = 0.2;  // [part sizes] all rows this near a box are used;
inline constexpr double sample_thinning =
    1.5;                                       // [1 / size] beyond, they thin as the inverse square
inline constexpr double densest_digits = 3.5;  // cut-offs of more digits resolve more distant rows
inline constexpr double least_sampled_share = 0.04;  // of the rows of a part that gives any
inline constexpr double sketch_sums = 1.5;  // for each unknown of a box; about 0.6 are kept
inline constexpr double least_shared_box =
    500;                                  // [unknowns] a smaller one is quicker made than sent
inline constexpr double most_gain = 300;  // of an elimination: single precision loses its square
inline constexpr double most_detuning = 0.01;  // of a diagonal entry, which refinement corrects

// The characteristic basis. What it lacks enters S squared.
inline constexpr double basis_accuracy = 0.045;  // [sqrt(tolerance)] of the currents
inline constexpr double loosest_basis = 5e-3;    // patterns have its error to the first order
inline constexpr double basis_growth = 4;        // of its accuracy, when it has failed its check
inline constexpr double sample_accuracy = 0.6;   // [basis accuracy] of the currents it is fitted to
inline constexpr double wall_accuracy = 0.2;     // [basis accuracy] a part has several walls
inline constexpr double inner_damping = 0.15;  // [s] of inner currents that resonate in a lone part
inline constexpr double wave_share = 0.08;     // of plane waves in the samples: patterns need them
inline constexpr double solved_wave_share = 0.3;  // the same where plane waves are to be solved too
inline constexpr double driven_part_va = 100;  // [VA] a part's squared norm, if there are no ports
inline constexpr int excerpt_run = 8;  // [cells] the middle of such a run is like a longer one's
inline constexpr int short_excerpt_run = 5;         // [cells] which is enough
inline constexpr double short_excerpt_from = 4e-4;  // from this tolerance on
inline constexpr double most_excerpt_share = 0.4;   // of the parts: a larger excerpt saves nothing
inline constexpr double lending_span = 14;  // [sqrt(tolerance)] ln of the ratio of two frequencies
inline constexpr double most_lending_span = 0.5;    // whose samples serve those between
inline constexpr double lending_from_share = 0.25;  // of a solve's time, that its samples must take
inline constexpr double reduced_from_strength = 1e-3;   // [s] below it, no small basis holds,
inline constexpr double reduced_from_tolerance = 1e-6;  // nor below this tolerance
inline constexpr double loosest_reduced = 3e-4;  // cut-off of its factors, otherwise the tolerance
inline constexpr double reduced_compression = 0.5;  // [tolerance] of its far blocks, by currents
inline constexpr double local_cutoff = 0.8;  // [s] of what finds a basis's lack: 3 loses the loops
inline constexpr double local_from_pitch = 0.14;  // [wavelengths] below it, boxes have skeletons,
inline constexpr double boxed_cutoff = 0.1;       // [s] with this cut-off
inline constexpr double coarse_tolerance = 1e-2;  // of a basis that only preconditions,
inline constexpr double coarse_cutoff = 5e-3;     // and the cut-off of its factors
inline constexpr double reduced_single_from = 2e-5;  // tolerance that single precision holds
inline constexpr double least_current = 5;  // [sqrt(cut-off)] of weak functions, so they converge;
inline constexpr double least_current_per_side = 0.25;  // on a wide array, this times sqrt(parts)
inline constexpr double least_far_current = 15;  // [sqrt(cut-off)] when far blocks are compressed

}  // namespace ninefold::tuning
