#pragma once

#include <filesystem>
#include <functional>

#include "analysis/figures.hpp"
#include "case/request.hpp"
#include "core/progress.hpp"

/// The folder `patterns`: files for Feko, HFSS, CST and GRASP, and metadata for PyAEDT.
namespace ninefold {

/// [frequency][source]
using PowerTable = std::vector<std::vector<Powers>>;

/// The patterns of some sources, excitations or ports, at the solved frequencies.
struct PatternSet {
  const FarFieldRequest& request;
  std::vector<double> frequencies_hz;
  PowerTable powers;
  std::function<FarFields(Index frequency, Index source)> fields;
};

/// Writes NAME.EXT for each excitation, and advances by 1 for each.
void write_excitation_patterns(const PatternSet& set, const std::vector<std::string>& names,
                               const std::filesystem::path& folder, Progress& progress);
/// Writes ports/port_N.EXT likewise. HFSS files need the ports' powers `in_phase`.
void write_port_patterns(const PatternSet& set, const PowerTable& in_phase,
                         const Structure& structure, const std::filesystem::path& folder,
                         Progress& progress);

}  // namespace ninefold
