#pragma once

#include "analysis/doctor.hpp"
#include "analysis/survey.hpp"
#include "case/case.hpp"
#include "toeplitz/storage.hpp"

namespace ninefold {

/// What `ninefold check` finds out, beyond the case and its structure.
struct CheckReport {
  std::vector<ArraySurvey> arrays;
  std::vector<Finding> findings;
  StorageSizes storage;
  Method solver = Method::dense;
  double memory_bytes = 0, memory_limit_bytes = 0, disk_bytes = 0;
  Index solves = 0;
  std::vector<std::string> mirrors;  ///< the coordinates that each reverses: "x", "y" or "xy"
  Index solved_ports = 0;            ///< the others are their images
  double seconds_per_frequency = 0;
  /// Where the figures above are of a guess of the refined templates.
  struct Refinement {
    Index first_unknowns = 0;  ///< of the mesh that the passes start from
    double seconds = 0;        ///< of the passes
  };
  std::optional<Refinement> refinement;
  std::string refusal;  ///< why `run` would refuse the case, if it would
};

[[nodiscard]] std::string check_text(const Case& input, const Structure& structure,
                                     const CheckReport& report);
[[nodiscard]] std::string check_json(const Case& input, const Structure& structure,
                                     const CheckReport& report);

}  // namespace ninefold
