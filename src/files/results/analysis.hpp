#pragma once

#include <string>

#include "analysis/beam.hpp"
#include "analysis/excitation.hpp"
#include "case/request.hpp"
#include "files/results/solution.hpp"

/// What a request asks of one solved frequency, as results.h5 holds it.
namespace ninefold {

/// Of one excitation. Ports are driven with 1 W incident; a plane wave has 1 V/m.
struct Figures {
  double accepted_w = undefined;  ///< by the ports, if they are driven
  double radiated_w = undefined;  ///< or scattered
  double efficiency = undefined;
  double back_intensity = undefined;  ///< [W/sr] towards the source of a plane wave
  Beam beam;
};

struct AnalysisTask {
  const Request& request;
  const std::vector<std::string>& array_names;
  /// Whether the solution holds the currents of these very excitations.
  bool has_currents;
};

/// Fills an empty group.
void analyse(const StoredSolution& solution, const AnalysisTask& task, const h5::Group& group,
             Observer& observer);

/// Reads what `analyse` wrote. Each FarFields has one row.
class Analysis {
 public:
  explicit Analysis(h5::Group group) : group_(std::move(group)) {}

  [[nodiscard]] std::vector<Figures> figures() const;
  /// Waves [sqrt(W)] into and out of the ports, as one row.
  [[nodiscard]] Matrix incident(Index excitation) const;
  [[nodiscard]] Matrix reflected(Index excitation) const;
  /// A row for each.
  [[nodiscard]] Matrix incident(std::span<const Index> excitations) const;
  /// On the grid of theta and phi, and on that of u and v.
  [[nodiscard]] FarFields far_field(Index excitation) const;
  [[nodiscard]] FarFields uv_far_field(Index excitation) const;
  [[nodiscard]] bool has_element_patterns() const { return group_.has("element_patterns"); }
  [[nodiscard]] FarFields element_pattern(Index port) const;
  /// In each direction of a scan, the field of the beam that is steered there.
  [[nodiscard]] FarFields scan_field(Index scan) const;

 private:
  h5::Group group_;
};

}  // namespace ninefold
