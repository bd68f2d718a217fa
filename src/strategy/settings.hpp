#pragma once

#include "case/solver_options.hpp"
#include "solvers/skeleton/skeleton.hpp"
#include "tuning/error_model.hpp"

namespace ninefold {

/// What a tolerance asks of each approximation at one frequency. It is a first guess, which the
/// solver tightens where its checks show the need.
struct Settings {
  struct {
    double quadrature = 1e-5;  ///< relative, of the integral over one pair of triangles
    double compression = 0;    ///< the BlockStore's
  } fill;
  System::Products products;
  SkeletonOptions skeleton;
  /// For a ReducedSystem.
  struct {
    double accuracy = 0;  ///< of the basis, relative to the currents
    double cutoff = 0;    ///< of its factors, in the matrix scaled by the currents: an error of S
    bool single_precision = false;
    double excerpt_accuracy = 0;            ///< of an excerpt's currents
    int excerpt_run = tuning::excerpt_run;  ///< for `excerpt_of`
    double compression = 0;                 ///< of its far blocks, scaled by the currents
    double rounding = 0;  ///< of its products, if they alone are in single precision
  } reduced;
  /// (k h)^2 for the typical edge h, at most 1: how much weaker loop currents are than charges.
  double loop_strength = 1;
  /// Loops through several cells are then so weak that a local inverse has them wrong.
  bool has_narrow_cells = false;

  void multiply_in_double() {
    products = {products.count, false, tuning::double_rounding / loop_strength};
    reduced.rounding = 0;
  }
  /// Of the inverse that finds what a basis lacks.
  [[nodiscard]] SkeletonOptions local_skeleton() const {
    return {
        .cutoff = (has_narrow_cells ? tuning::boxed_cutoff : tuning::local_cutoff) * loop_strength,
        .single_precision = skeleton.single_precision,
        .is_local = !has_narrow_cells};
  }
  /// That at which an excerpt's matrix is filled.
  [[nodiscard]] double excerpt_tolerance() const {
    return tuning::sample_accuracy * reduced.accuracy / tuning::scattered_per_tolerance;
  }
  [[nodiscard]] System::Products reduced_products(double count) const {
    return {count, products.single_precision || reduced.rounding > 0,
            std::max(products.rounding, reduced.rounding)};
  }
};

/// `method` is not `automatic`. The system with every unknown is solved for `excitations`. A
/// reduced one only preconditions it, unless it `has_ports` to solve.
[[nodiscard]] Settings first_settings(const Structure& structure, double frequency_hz,
                                      Method method, double tolerance, Index excitations,
                                      bool has_ports = true);

/// The equations in the case's medium. The structure must outlive them. See BlockStore for `known`.
[[nodiscard]] System fill_system(const Structure& structure, double frequency_hz,
                                 const Settings& settings, Observer& observer,
                                 const BlockStore* known = nullptr);

/// The error in S, or a tenth of that in a pattern, that a fill leaves; see Sensitivity.
[[nodiscard]] double fill_error(const Settings& settings, double sensitivity);

}  // namespace ninefold
