#pragma once

#include <memory>

#include "physics/layers/stack_lines.hpp"

namespace ninefold {

/// A wave that a stack guides: a pole of its Green function.
class SurfaceWave {
 public:
  /// All that the stack guides at a wavenumber, TM and TE, each kind from the slowest. One that
  /// loss has made to leak, or to die within its wavelength, is left out.
  [[nodiscard]] static std::vector<SurfaceWave> all_of(const Stack& stack, double k);

  [[nodiscard]] StackLine::Kind kind() const { return kind_; }
  /// beta [rad/m]; a loss gives it a negative imaginary part.
  [[nodiscard]] Complex wavenumber() const { return beta_; }
  /// E [1/sqrt(m)] as StackWave has it, for a line's field u with Int u^2 / p dz = 1. A current
  /// sends k eta / (16 pi) |Int J . E exp(+j beta distance along) dS|^2 [W/rad] into the wave.
  [[nodiscard]] StackWave::Field at(int region, double z) const;

 private:
  SurfaceWave(std::shared_ptr<const Regions> regions, StackLine::Kind kind, double k, Complex decay,
              double source_z);

  std::shared_ptr<const Regions> regions_;
  StackLine::Kind kind_;
  double k_;
  Complex beta_;
  StackLine line_;  ///< just beside the pole, where its Green function is all this wave
  StackLine::Point source_;
  Complex scale_;
};

}  // namespace ninefold
