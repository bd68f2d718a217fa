#include "files/formats/pyaedt_metadata.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace ninefold {

std::string pyaedt_metadata(std::span<const HfssSource> sources,
                            const std::optional<Lattice>& lattice, const std::string& touchstone) {
  using Json = nlohmann::ordered_json;
  Json all{
      {"variation", "Nominal"}, {"touchstone_file", touchstone}, {"model_info", Json::object()}};
  Site count;
  for (const auto& [stem, powers, cell] : sources) {
    count = {std::max(count.x, cell.x + 1), std::max(count.y, cell.y + 1)};
    // PyAEDT takes the cell from the name, and adds the phase of `location`, which the patterns
    // already hold.
    Json& source = all["element_pattern"]
                      [lattice ? fmt::format("{}[{},{}]", stem, cell.x + 1, cell.y + 1) : stem];
    source = {{"file_name", stem + ".ffd"}, {"location", {0, 0, 0}}};
    for (const Powers& power : powers) {
      const std::string frequency = fmt::format("{}", power.frequency_hz);
      source["incident_power"][frequency] = power.incident_w;
      source["accepted_power"][frequency] = power.accepted_w;
      source["radiated_power"][frequency] = power.radiated_w;
    }
  }
  if (lattice) {
    all["array_dimension"] = {count.x, count.y};
    all["lattice_vector"] = {lattice->a.x, lattice->a.y, 0, lattice->b.x, lattice->b.y, 0};
    all["component_objects"] = Json::object();
    all["cell_position"] = Json::array();
  }
  return all.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace ninefold
