#pragma once

#include "files/results/results.hpp"

namespace ninefold {

/// What a run has found, in a few sentences.
struct Findings {
  std::vector<std::string> lines;       ///< the match, the first beams and both errors
  std::optional<std::string> mismatch;  ///< where nothing is matched, with where the resonance lies
};

[[nodiscard]] Findings findings_of(const Results& results, const Request& request);

/// How well an array is matched at one frequency, in magnitudes of reflection.
struct Match {
  double frequency_hz;
  /// Of a finite array, the worst port's own; of an infinite one, the worst TARC of its first scan.
  double worst = 0;
  double best = 1;        ///< of any port, beam or direction
  Complex impedance_ohm;  ///< of the port that is matched best
};

/// At every frequency. The array must have ports.
[[nodiscard]] std::vector<Match> matches_of(const Results& results, const Request& request);

}  // namespace ninefold
