#pragma once

#include "strategy/forecast.hpp"
#include "strategy/settings.hpp"

namespace ninefold {

/// A forecast in its parts. Costs are flops of a complex matrix product that take as long.
struct Cost {
  double fill = 0, transforms = 0, factorisation = 0;
  double step = 0;     ///< one product and one use of the inverse, for one excitation
  double steps = 0;    ///< for each excitation
  double product = 0;  ///< its part of a step
  double store_bytes = 0, spectra_bytes = 0;
  double factorising_bytes = 0;
  double factor_bytes = 0;    ///< of a skeletonisation
  double solving_bytes = 0;   ///< before any excitation
  double row_bytes = 0;       ///< for each excitation of a batch
  double pass_row_bytes = 0;  ///< for each that a product takes at once
  Index rows_in_pass = 1, best_batch = 1;

  /// With the largest useful batch that fits.
  [[nodiscard]] Forecast forecast(Method method, Index excitations, double memory_bytes) const;
};

[[nodiscard]] Cost estimate_cost(const Structure& structure, double frequency_hz, Method method,
                                 const Settings& settings);

/// Of a ReducedSystem, at the wavenumber k. Its factors are in no other sum of bytes.
[[nodiscard]] Cost reduced_cost(const Structure& structure, double k, const Settings& settings);

/// For `direct` with a ReducedSystem; `settings` are those of its samples. The basis is fitted to
/// the excerpt, or else to the whole.
[[nodiscard]] Forecast reduced_forecast(const Structure& structure, double frequency_hz,
                                        const Settings& settings, Index ports, Index waves,
                                        double memory_bytes, const Structure* excerpt = nullptr);

/// The expected columns of a component's blocks in a tier of the store.
[[nodiscard]] double tier_rank(const Component& component, int tier, double k,
                               const Settings& settings);

/// The bytes that `options` allows.
[[nodiscard]] double memory_limit(const SolverOptions& options);

}  // namespace ninefold
