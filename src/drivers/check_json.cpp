#include <nlohmann/json.hpp>

#include "drivers/check.hpp"

namespace ninefold {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(Vec3 point) { return {point.x, point.y, point.z}; }

Json array_json(const ArraySpec& array, const ArraySurvey& survey, double wavelength_m) {
  return {{"name", array.name},
          {"count", {array.count.x, array.count.y}},
          {"cells", survey.cells},
          {"triangles", survey.triangles},
          {"component_triangles", survey.component_triangles},
          {"free_edges", survey.free_edges},
          {"junction_edges", survey.junction_edges},
          {"low_m", json_of(survey.bounds_m.low)},
          {"high_m", json_of(survey.bounds_m.high)},
          {"extent_wavelengths", json_of(survey.bounds_m.size() / wavelength_m)},
          {"edge_wavelengths",
           {{"shortest", survey.shortest_edge_m / wavelength_m},
            {"median", survey.median_edge_m / wavelength_m},
            {"longest", survey.longest_edge_m / wavelength_m}}}};
}

Json gaps_json(const Model& model, const std::vector<Gap>& gaps, bool numbered) {
  Json list = Json::array();
  for (const Gap& gap : gaps) {
    Json& item = list.emplace_back(Json{{"array", model.arrays[gap.array].name},
                                        {"cell", {gap.cell.x + 1, gap.cell.y + 1}},
                                        {"name", gap.name},
                                        {"position_m", json_of(gap.position)},
                                        {"edges", gap.edges}});
    if (!numbered) continue;
    item["port"] = list.size();
    item["impedance_ohm"] = *gap.load.resistance_ohm;
    item["reactance_ohm"] = gap.load.reactance_ohm;
  }
  return list;
}

}  // namespace

std::string check_json(const Case& input, const Structure& structure, const CheckReport& report) {
  const std::vector<double>& hertz = input.request.frequencies.values_hz;
  const double wavelength_m = speed_of_light / hertz.back();
  Json arrays = Json::array(), findings = Json::array();
  for (std::size_t i = 0; i < report.arrays.size(); ++i) {
    arrays.push_back(array_json(input.model.arrays[i], report.arrays[i], wavelength_m));
  }
  for (const Finding& finding : report.findings) {
    findings.push_back({{"kind", finding.kind},
                        {"fatal", finding.fatal},
                        {"triangles", finding.count},
                        {"position_m", json_of(finding.position_m)},
                        {"message", finding.message}});
  }
  const Json all{{"unknowns", structure.unknowns()},
                 {"ports", structure.ports.size()},
                 {"frequencies", hertz.size()},
                 {"wavelength_m", wavelength_m},
                 {"storage_bytes",
                  {{"full", report.storage.full},
                   {"semi_sparse", report.storage.semi_sparse},
                   {"sparse", report.storage.sparse}}},
                 {"solver", name_of(report.plan.forecast.method)},
                 {"memory_bytes", report.plan.forecast.bytes},
                 {"memory_limit_bytes", report.plan.memory_limit_bytes},
                 {"disk_bytes", report.plan.disk.bytes()},
                 {"solves", report.plan.solves},
                 {"seconds", report.seconds_per_frequency * report.plan.solves},
                 {"seconds_per_frequency", report.seconds_per_frequency},
                 {"refusal", report.refusal.empty() ? Json() : Json(report.refusal)},
                 {"findings", findings},
                 {"arrays", arrays},
                 {"port_table", gaps_json(input.model, structure.ports, true)},
                 {"loads", gaps_json(input.model, structure.loads, false)}};
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace ninefold
