#include "files/formats/check_report.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include "core/format.hpp"
#include "core/text.hpp"

namespace ninefold {
namespace {

std::string row(std::string_view label, std::string_view text) {
  return fmt::format("  {:<13}{}\n", label, text);
}

std::string load_text(const Load& load) {
  if (load.open) return "open";
  if (load.reactance_ohm != 0)
    return fmt::format("{:g}{:+g}j ohm", load.resistance_ohm.value_or(0), load.reactance_ohm);
  std::string text;
  const auto add = [&](const std::optional<double>& value, double scale, std::string_view unit) {
    if (value) text += fmt::format("{}{:g} {}", text.empty() ? "" : ", ", *value * scale, unit);
  };
  add(load.resistance_ohm, 1, "ohm");
  add(load.inductance_h, 1e9, "nH");
  add(load.capacitance_f, 1e12, "pF");
  if (text.find(',') != std::string::npos) text += load.parallel ? " in parallel" : " in series";
  return text.empty() ? "short" : text;
}

double loss_tangent(Complex relative) { return -relative.imag() / relative.real() + 0; }

std::string body_text(const Body& body, Index triangles) {
  const auto material = [](std::string_view name, Complex value) {
    return fmt::format("{} {:g}, loss tangent {:g}; ", name, value.real(), loss_tangent(value));
  };
  return in_quotes(body.name) + ": " + material("permittivity", body.permittivity) +
         (body.permeability == 1.0 ? "" : material("permeability", body.permeability)) +
         counted(triangles, "triangle");
}

std::string array_text(const Model& model, const ArraySpec& array, const ArraySurvey& survey,
                       double wavelength_m) {
  std::string text = fmt::format("\nArray {}\n", in_quotes(array.name));
  if (array.lattice) {
    const std::string count = array.is_infinite ? "without end"
                                                : fmt::format("{} on {} by {} sites", survey.cells,
                                                              array.count.x, array.count.y);
    text += row("cells", fmt::format("{}, {:.3g} by {:.3g} wavelengths apart", count,
                                     norm(array.lattice->a) / wavelength_m,
                                     norm(array.lattice->b) / wavelength_m));
  }
  const Vec3 extent = survey.bounds_m.size() / wavelength_m;
  text +=
      row("extent", fmt::format("{:.3g} by {:.3g} by {:.3g} wavelengths, from {} to {}", extent.x,
                                extent.y, extent.z, model.describe(survey.bounds_m.low),
                                model.describe(survey.bounds_m.high)));
  text += row("edge lengths", fmt::format("{:.3g} to {:.3g} wavelengths, median {:.3g}",
                                          survey.shortest_edge_m / wavelength_m,
                                          survey.longest_edge_m / wavelength_m,
                                          survey.median_edge_m / wavelength_m));
  text += row("mesh", fmt::format("{}, {}, {}", counted(survey.triangles, "triangle"),
                                  counted(survey.free_edges, "free edge"),
                                  counted(survey.junction_edges, "junction edge")));
  for (const auto& [medium, triangles] : survey.body_triangles)
    text += row("body", body_text(model.stack.medium(medium), triangles));
  for (int y = 2; array.lattice && y >= 0; --y) {
    const auto& count = survey.component_triangles;
    text += row(y == 2 ? "components" : "",
                fmt::format("{:<7}{:<7}{}{}", count[y], count[3 + y], count[6 + y],
                            y == 1 ? "   triangles of the cell and its margins, from above" : ""));
  }
  return text;
}

std::string gaps_text(const Model& model, const std::vector<Gap>& gaps, std::string_view title,
                      bool numbered) {
  constexpr Index most_shown = 24;
  std::string text = gaps.empty() ? "" : fmt::format("\n{}\n", title);
  for (Index i = 0; i < std::min(most_shown, std::ssize(gaps)); ++i) {
    const Gap& gap = gaps[i];
    text += fmt::format(
        "  {}{} cell ({}, {}){}: {} at {}, {}\n", numbered ? fmt::format("{:<4}", i + 1) : "",
        in_quotes(model.arrays[gap.array].name), gap.cell.x + 1, gap.cell.y + 1,
        gap.name.empty() ? "" : " " + in_quotes(gap.name),
        gap.length_m > 0
            ? fmt::format("a gap of {:g} {}", gap.length_m / model.unit_m, model.unit_name)
            : counted(gap.edges, "edge"),
        model.describe(gap.position), load_text(gap.load));
  }
  if (std::ssize(gaps) > most_shown) {
    text += fmt::format("  and {} more, which --json lists\n", gaps.size() - most_shown);
  }
  return text;
}

using Json = nlohmann::ordered_json;

Json json_of(Vec3 point) { return {point.x, point.y, point.z}; }

Json array_json(const Stack& stack, const ArraySpec& array, const ArraySurvey& survey,
                double wavelength_m) {
  Json bodies = Json::array();
  for (const auto& [medium, triangles] : survey.body_triangles) {
    const Body body = stack.medium(medium);
    bodies.push_back({{"name", body.name},
                      {"permittivity", body.permittivity.real()},
                      {"loss_tangent", loss_tangent(body.permittivity)},
                      {"permeability", body.permeability.real()},
                      {"magnetic_loss_tangent", loss_tangent(body.permeability)},
                      {"triangles", triangles}});
  }
  return {{"name", array.name},
          {"count", array.is_infinite ? Json("infinite") : Json{array.count.x, array.count.y}},
          {"cells", survey.cells},
          {"triangles", survey.triangles},
          {"component_triangles", survey.component_triangles},
          {"free_edges", survey.free_edges},
          {"junction_edges", survey.junction_edges},
          {"bodies", bodies},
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
                                        {"edges", gap.edges},
                                        {"gap_m", gap.length_m}});
    if (!numbered) continue;
    item["port"] = list.size();
    item["impedance_ohm"] = *gap.load.resistance_ohm;
    item["reactance_ohm"] = gap.load.reactance_ohm;
  }
  return list;
}

std::string mesh_text(const Case& input, const CheckReport& report) {
  if (!input.mesh_tolerance)
    return "as it is; add [mesh] with a tolerance to measure and hold its error";
  return fmt::format("to be refined to {:g}; {}", *input.mesh_tolerance,
                     report.refinement
                         ? fmt::format("the figures are a guess of the result, from {} at first",
                                       counted(report.refinement->first_unknowns, "unknown"))
                         : "the figures are of the first mesh");
}

Json mesh_json(const Case& input, const Structure& structure, const CheckReport& report) {
  if (!input.mesh_tolerance) return {};
  const auto& refinement = report.refinement;
  return {{"tolerance", *input.mesh_tolerance},
          {"first_unknowns", refinement ? refinement->first_unknowns : structure.unknowns()},
          {"seconds", refinement ? Json(refinement->seconds) : Json()}};
}

double total_seconds(const CheckReport& report) {
  return report.seconds_per_frequency * report.solves +
         (report.refinement ? report.refinement->seconds : 0);
}

}  // namespace

std::string check_text(const Case& input, const Structure& structure, const CheckReport& report) {
  const Model& model = input.model;
  const std::vector<double>& hertz = input.request.frequencies.values_hz;
  const double wavelength_m = speed_of_light / hertz.back();

  std::string text = input.name + "\n";
  text += row("mesh", mesh_text(input, report));
  text += row("unknowns", std::to_string(structure.unknowns()));
  text += row("ports", std::to_string(structure.ports.size()));
  text += row("frequencies", hertz.size() == 1
                                 ? fmt::format("1, at {:g} GHz", 1e-9 * hertz.back())
                                 : fmt::format("{}, from {:g} to {:g} GHz", hertz.size(),
                                               1e-9 * hertz.front(), 1e-9 * hertz.back()));
  text += row("wavelength", fmt::format("{:.4g} {} at {:g} GHz", wavelength_m / model.unit_m,
                                        model.unit_name, 1e-9 * hertz.back()));
  for (std::size_t i = 0; i < model.arrays.size(); ++i) {
    text += array_text(model, model.arrays[i], report.arrays[i], wavelength_m);
  }
  text += gaps_text(model, structure.ports, "Ports", true);
  text += gaps_text(model, structure.loads, "Loads", false);

  text += "\nMesh flaws\n";
  for (const Finding& finding : report.findings) text += "  " + finding.message + "\n";
  if (report.findings.empty()) text += "  none found\n";

  text += "\nStorage of the matrix\n";
  text += row("full", format_bytes(report.storage.full));
  text += row("semi-sparse", format_bytes(report.storage.semi_sparse));
  text += row("sparse", format_bytes(report.storage.sparse));

  text += "\nForecast\n";
  text += row("solver", name_of(report.solver));
  if (!report.mirrors.empty()) {
    text += row("symmetry",
                fmt::format("{} of the ports are solved, and the rest are their images in {}",
                            report.solved_ports,
                            report.mirrors.size() > 1        ? "x and y"
                            : report.mirrors.front() == "xy" ? "a half turn"
                                                             : report.mirrors.front()));
  }
  const double bytes = report.memory_bytes, limit_bytes = report.memory_limit_bytes;
  const auto [need, limit] = bytes > limit_bytes
                                 ? format_need_and_limit(bytes, limit_bytes)
                                 : NeedAndLimit{format_bytes(bytes), format_bytes(limit_bytes)};
  text += row("memory", fmt::format("{} of {} available", need, limit));
  text += row("disk", "at least " + format_bytes(report.disk_bytes));
  text += row("time", fmt::format("about {} for {}{}{}", format_duration(total_seconds(report)),
                                  report.refinement ? "the passes and " : "",
                                  counted(report.solves, "solve"),
                                  input.request.frequencies.sweep_tolerance
                                      ? "; the adaptive sweep finds how many it needs"
                                      : ""));
  return text;
}

std::string check_json(const Case& input, const Structure& structure, const CheckReport& report) {
  const std::vector<double>& hertz = input.request.frequencies.values_hz;
  const double wavelength_m = speed_of_light / hertz.back();
  Json arrays = Json::array(), findings = Json::array();
  for (std::size_t i = 0; i < report.arrays.size(); ++i) {
    arrays.push_back(
        array_json(input.model.stack, input.model.arrays[i], report.arrays[i], wavelength_m));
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
                 {"solver", name_of(report.solver)},
                 {"mirrors", report.mirrors},
                 {"solved_ports", report.solved_ports},
                 {"memory_bytes", report.memory_bytes},
                 {"memory_limit_bytes", report.memory_limit_bytes},
                 {"disk_bytes", report.disk_bytes},
                 {"solves", report.solves},
                 {"mesh", mesh_json(input, structure, report)},
                 {"seconds", total_seconds(report)},
                 {"seconds_per_frequency", report.seconds_per_frequency},
                 {"refusal", report.refusal.empty() ? Json() : Json(report.refusal)},
                 {"findings", findings},
                 {"arrays", arrays},
                 {"port_table", gaps_json(input.model, structure.ports, true)},
                 {"loads", gaps_json(input.model, structure.loads, false)}};
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace ninefold
