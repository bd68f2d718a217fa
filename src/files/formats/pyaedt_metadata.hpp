#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lattice/model.hpp"

namespace ninefold {

/// Of one pattern at one frequency.
struct Powers {
  double frequency_hz, radiated_w, accepted_w, incident_w;
};

/// A pattern in the file `stem`.ffd.
struct HfssSource {
  std::string stem;
  std::vector<Powers> powers;
  Site cell;
};

/// The JSON from which PyAEDT's FfdSolutionData finds HFSS patterns and their powers. With a
/// lattice it can steer them. `touchstone` is a path from their folder, or empty.
[[nodiscard]] std::string pyaedt_metadata(std::span<const HfssSource> sources,
                                          const std::optional<Lattice>& lattice = {},
                                          const std::string& touchstone = "");

}  // namespace ninefold
