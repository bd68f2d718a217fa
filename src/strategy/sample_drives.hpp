#pragma once

#include <vector>

#include "lattice/structure.hpp"
#include "physics/radiation.hpp"
#include "solvers/system.hpp"

namespace ninefold {

/// The few excitations that the full system solves so that a reduced one can solve all ports. Their
/// rows are: random drives of all ports that the basis is fitted to, more that check it, and single
/// ports that check it too.
struct SampleDrives {
  static constexpr Index checking = 2;
  Index fitting = 0;
  std::vector<Index> ports;

  explicit SampleDrives(const Structure& structure);

  [[nodiscard]] Index rows() const { return fitting + checking + std::ssize(ports); }
  [[nodiscard]] Matrix voltages(const Structure& structure) const;
  /// The rows that are not for fitting: their voltages alone, and their place among all.
  [[nodiscard]] Matrix check_voltages(const Structure& structure) const;
  [[nodiscard]] ConstMatrixView checks_in(ConstMatrixView all) const {
    return all.rows_from(fitting, rows() - fitting);
  }
};

/// What an excerpt solves in place of the fitting drives: random drives of all ports, then random
/// sums of plane waves. By reciprocity, a pattern's error is the product of what the basis lacks of
/// the port's current and of a plane wave's, so it pays to hold those too, if only roughly.
struct ExcerptDrives {
  static constexpr Index drives = 12, waves = 4, rows = drives + waves;

  bool has_ports = true;   ///< without any, all rows are plane waves
  bool has_waves = false;  ///< to solve

  [[nodiscard]] Matrix voltages(const Structure& excerpt, double frequency_hz) const;
  /// Scales the plane waves' currents to their share of the samples.
  void balance(MatrixView currents, const CurrentNorm& norm) const;
};

/// A spiral that covers the sphere evenly.
[[nodiscard]] std::vector<Direction> spread_directions(int count);

}  // namespace ninefold
