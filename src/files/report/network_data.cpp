#include "files/report/network_data.hpp"

#include <fmt/format.h>

#include "analysis/network.hpp"

namespace ninefold::report {
namespace {

constexpr Index most_entries = 1'100'000;  ///< of S: all of 1,024 ports at one frequency
constexpr Index most_frequencies = 1001, fewest_columns = 9;

Json ports_json(const std::vector<Gap>& ports) {
  std::vector<Json> rows;
  rows.reserve(ports.size());
  for (const Gap& port : ports) {
    rows.push_back(
        Json::object({{"name", port.name},
                      {"array", port.array},
                      {"cell", std::vector{port.cell.x + 1, port.cell.y + 1}},
                      {"index", port.index},
                      {"position", std::vector{port.position.x, port.position.y, port.position.z}},
                      {"ohms", port.load.resistance_ohm.value_or(undefined)},
                      {"reactance", port.load.reactance_ohm}}));
  }
  return rows;
}

}  // namespace

Json network_data(const Results& results, const std::vector<Excitation>& excitations,
                  std::vector<std::string>& notes) {
  const RunRecord& run = results.run();
  const std::vector<Gap>& ports = results.structure().ports;
  const Index count = std::ssize(ports), frequencies = std::ssize(run.frequencies_hz);
  if (count == 0) return {};

  // Each frequency has the diagonal and some whole columns.
  const Index room = most_entries / count;
  const Index most =
      std::clamp<Index>(room / (std::min(count, fewest_columns) + 1), 1, most_frequencies);
  const std::vector<Index> places = choose(
      frequencies, most, std::ssize(run.solved) < most / 2 ? run.solved : std::vector<Index>());
  const Index central = Beamformer({}, ports, run.array_names, "").central_port();
  std::vector<Index> favoured{central, 0};
  for (const Excitation& excitation : excitations) {
    if (const auto* port = std::get_if<SinglePort>(&excitation.source))
      favoured.push_back(port->number - 1);
  }
  const std::vector<Index> columns =
      choose(count, std::max<Index>(1, room / std::ssize(places) - 1), favoured);
  if (std::ssize(places) < frequencies)
    notes.push_back(fmt::format("S has {} of the {} frequencies.", places.size(), frequencies));
  if (std::ssize(columns) < count) {
    notes.push_back(
        fmt::format("S has the reflection of every port, and the coupling from {} of the {} ports.",
                    columns.size(), count));
  }

  Phasors diagonal, entries, tarc;
  std::vector<int> solved;
  for (const Index place : places) {
    const Matrix s = results.network(place);
    solved.push_back(results.is_solved(place) ? 1 : 0);
    for (Index port = 0; port < count; ++port) diagonal.add(s(port, port));
    for (const Index column : columns) {
      for (Index port = 0; port < count; ++port) entries.add(s(port, column));
    }
    const Matrix reflected = reflected_waves(
        s, incident_waves(excitations, ports, run.array_names, run.frequencies_hz[place]));
    for (Index row = 0; row < reflected.rows(); ++row)
      tarc.add(std::sqrt(wave_power(reflected, row)));
  }
  return Json::object({{"ports", ports_json(ports)},
                       {"central_port", static_cast<double>(central)},
                       {"frequencies", picked(run.frequencies_hz, places)},
                       {"solved", solved},
                       {"columns", columns},
                       {"diagonal", diagonal.json()},
                       {"entries", entries.json()},
                       {"tarc", tarc.json()}});
}

}  // namespace ninefold::report
