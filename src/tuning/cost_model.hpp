#pragma once

/// The forecast of time and memory. A "flop" is the time of one in a large complex matrix product,
/// and "digits" are -log10 of a cut-off over (k h)^2. A poor value picks a slower solver or
/// misjudges the memory.
namespace ninefold::tuning {

// Ranks.
inline constexpr double leaf_share = 0.26;  // [1 / digit] of its functions, that a small part keeps
inline constexpr double leaf_root = 3.4;    // [1 / digit] of their root, that a large one keeps
inline constexpr double near_rank = 36, far_rank = 29;  // [1 / digit] of tiers 1 and 2, at k d = 6
inline constexpr double rank_per_radian = 0.1;  // their growth with k d, for a component's size d
inline constexpr double exposed_share = 0.28;   // of the leaf ranks along its open sides, and
inline constexpr double inner_share = 0.1;      // of all its unknowns, that a larger box keeps
inline constexpr double basis_functions = 4, most_basis_functions = 48;  // [1 / digit] of a basis,
inline constexpr double basis_per_radian = 7;       // and their growth with k sqrt(area)
inline constexpr double reduced_leaf_share = 0.44;  // [1 / sqrt(digit)] of those, that a part keeps

// The fill.
inline constexpr double pair_flops = 800;   // [flop] for two triangles, times (digits - 2.5)^2
inline constexpr double layered_pairs = 3;  // times as dear, from the tables of a stack
inline constexpr double body_pairs = 2.5;   // times as dear, with magnetic currents in each medium
inline constexpr double core_flops = 4000;  // [flop] for an entry of a core from equivalent points
inline constexpr double triangle_flops = 1e8;  // [flop] a triangle's share in finding the bases,
inline constexpr double uncompressed_share = 0.03;  // and the share of that in singular integrals
inline constexpr double point_work = 0.02;          // of a block by points, against quadrature

// The product, for one vector.
inline constexpr double spectrum_products = 400;  // block products as dear as making one spectrum
inline constexpr double dear_spectra = 1.5e8;  // entries; so many are not kept for a few products,
inline constexpr double few_products = 400, least_spectra_saving = 30;  // unless they save so much
inline constexpr double large_block =
    1e4;  // entries: it leaves the cache, and so takes many parts at once
inline constexpr int stacked_rows = 192;  // of such parts together: BLAS then runs at full speed
inline constexpr int least_unstacked_rows = 8;  // a part with so many gains nothing by that
inline constexpr double panel_bytes = 32e6;     // [B] of blocks that are transformed at once
// The rows of one pass: more gain nothing, and its buffers grow with their coefficients.
inline constexpr double least_pass_rows = 16, most_pass_rows = 64, pass_coefficients = 6e6;
inline constexpr double spectrum_entry_flops = 1200;  // [flop] to make an entry of a spectrum
inline constexpr double fft_flops = 1500;  // [flop] for an entry of a grid, there and back
inline constexpr double copy_flops = 600;  // [flop] for a coefficient, into the product and out
inline constexpr double product_overhead = 1.3;  // as products of small blocks run below the peak

// Factors. Each overhead is against the count of operations.
inline constexpr double lu_flops = 3.3;      // [flop / n^3] the count is 8 / 3
inline constexpr double entry_flops = 1000;  // [flop] to gather an entry of the matrix
inline constexpr double levinson_overhead = 1.3, levinson_solve_overhead = 1.2;
inline constexpr double box_entry_flops = 2000;  // [flop] to sample and move an entry of a box
inline constexpr double sweep_overhead = 1.4;    // of applying the eliminations
inline constexpr double sweep_flops = 400;       // [flop] to gather and scatter an unknown of a box
// Above so many entries between single parts, a far block is held only if both its components have
// this share of the parts.
inline constexpr double most_kept_entries = 3e7, common_share = 0.1;
inline constexpr int few_terms = 12;  // of a part: BLAS would repack a far core for too little work
inline constexpr double lone_box = 4000;       // [unknowns] larger boxes go one by one, for memory
inline constexpr double passing_copies = 1.8;  // of the boxes' matrices, held while factorising

// Iterations.
inline constexpr double direct_steps = 2.5, reduced_steps = 2.4;  // uses of the factors, each port
inline constexpr double gmres_steps = 8, gmres_steps_per_side = 0.25;  // side = sqrt(parts)
inline constexpr double sample_steps = 8;  // of GMRES, for the looser currents of a basis
inline constexpr double batch_rows = 12;   // rows as dear as reading all blocks and factors once,
inline constexpr double gmres_batch_rows = 4;  // and with the smaller factors of GMRES
inline constexpr int direct_batch = 64, reduced_batch = 256, gmres_batch = 8;  // more gain nothing

// The reduced system. Its "entries" are the squares of the parts' functions.
inline constexpr double reduced_entry_flops = 75;   // [flop] a product, in double precision
inline constexpr double reduced_setup_flops = 1e4;  // [flop] for the basis, blocks and spectra
inline constexpr double reduced_cores = 0.7, reduced_spectra = 2;  // times the entries, in double
inline constexpr double reduced_vectors = 11;  // that a product holds for each row, in double
inline constexpr double local_copies = 30;     // of a part's joints squared, in the local factors
inline constexpr double local_flops = 1200;    // [flop / B] to make those
inline constexpr double wide_side = 30;        // [parts] the boxes of a wider array keep more,
inline constexpr double rank_per_doubling = 0.22;  // by this share
inline constexpr double planned_share = 0.995;     // of the memory, so rounding passes no limit
inline constexpr double least_held_bytes = 2e9;    // [B] of factors; more may go to disk,
inline constexpr int least_reduced_batch = 96;     // to leave memory for such a batch
inline constexpr double two_level_products = 12;   // of the full system, for each plane wave
inline constexpr double most_mixed_entries = 1.5;  // of Z B nearby; for more, an FFT is quicker
inline constexpr double graded_check = 1.25;  // times the memory, for Z B and factors in double
inline constexpr double check_vectors = 9;    // held for each row of the check
inline constexpr double check_products = 6;   // of the full system, for each row of the check
inline constexpr double most_check_bytes = 200e6;  // [B] of the rows that are checked at once
inline constexpr double expanded_bytes = 200e6;  // [B] of ports' currents on every function at once

inline constexpr double output_flops = 5e5;      // [flop] for each coefficient: patterns and files
inline constexpr double scattering_flops = 6e4;  // [flop] to gather and write an entry of S
inline constexpr double program_bytes = 60e6;    // [B] libraries and their buffers

}  // namespace ninefold::tuning
