#pragma once

/// How errors are estimated, and how the tolerance is shared. A value that is too small makes
/// `error_estimate` dishonest. No number has a unit; s is (k h)^2 for the typical edge h.
namespace ninefold::tuning {

// Shares of the tolerance. The iteration has the rest.
inline constexpr double fill_share = 0.5;
inline constexpr double most_fill_share = 0.9;        // where the matrix cannot be made closer
inline constexpr double basis_share = 0.7;            // of what the fill leaves
inline constexpr double pattern_per_tolerance = 10;   // the promise for a pattern, of its peak
inline constexpr double scattered_per_tolerance = 5;  // for a plane wave's currents: half of that

// The matrix's error in S, fitted above the measured ones.
inline constexpr double error_per_quadrature = 0.05;   // times the sensitivity
inline constexpr double error_per_rounding = 0.1;      // times the sensitivity
inline constexpr double pattern_sensitivity = 0.7;     // 0.4 matches S; the worst wave adds sqrt(3)
inline constexpr double error_per_compression = 0.15;  // over s
inline constexpr double single_rounding = 5e-7, double_rounding = 1e-14;  // of currents, over s
inline constexpr double self_potential = 2.9;  // mean of sqrt(area) / R over a triangle and itself

// A rule misses the Green function's Taylor term of order n by rule_weight rule_decay^n of it.
inline constexpr double rule_weight = 0.1, rule_decay = 0.45;

// Iterations.
inline constexpr double trial_accuracy = 0.05;   // of currents that only give the sensitivity
inline constexpr double random_accuracy = 0.01;  // to which GMRES must recover a random current
inline constexpr double check_accuracy = 0.25;   // of what a basis lacks; the estimate has it,
inline constexpr double most_doubt = 0.6;        // up to this
inline constexpr double usable_ratio = 0.5;  // of a correction to the last: else factorise again
inline constexpr double stalled_ratio =
    0.7;  // the same within a batch, where some ports are slower
inline constexpr double contraction_margin = 2;  // for ports that converge worse than the trial's
inline constexpr double pair_margin = 1.5;       // as a correction only approximates the error
inline constexpr double singular_value_margin = 2;  // a Hessenberg matrix's least is too large
inline constexpr double pattern_margin = 3;  // for a peak between the samples, and an untried port

}  // namespace ninefold::tuning
