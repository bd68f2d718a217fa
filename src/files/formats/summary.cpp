#include "files/formats/summary.hpp"

#include <fstream>
#include <nlohmann/json.hpp>

#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "ninefold/version.hpp"

namespace ninefold {

using Json = nlohmann::ordered_json;

namespace {

Json convergence_json(const MeshConvergence& mesh) {
  Json passes = Json::array();
  for (const MeshPass& pass : mesh.passes) {
    passes.push_back({{"triangles", pass.triangles},
                      {"error_estimate", pass.error_estimate},
                      {"change", passes.empty() ? Json() : Json(pass.change)}});
  }
  return {{"tolerance", mesh.tolerance},
          {"seconds", mesh.seconds},
          {"passes", passes},
          {"chosen_pass", mesh.chosen + 1}};
}

Json body_json(const Body& body) {
  const auto tangent = [](Complex relative) { return std::abs(relative.imag()) / relative.real(); };
  return {{"name", body.name},
          {"permittivity", body.permittivity.real()},
          {"loss_tangent", tangent(body.permittivity)},
          {"permeability", body.permeability.real()},
          {"magnetic_loss_tangent", tangent(body.permeability)}};
}

}  // namespace

std::string summary_json(const Results& results, const Effort& effort,
                         const std::vector<std::string>& files) {
  const RunRecord& run = results.run();
  Json solves = Json::array();
  std::array<int, method_names.size()> uses{};
  double solver_error = 0, matrix_bytes = 0;
  Index filled = 0;
  for (const Index index : run.solved) {
    const SolveStatistics statistics = results.solution(index).statistics();
    filled += results.solution(index).is_filled() ? 1 : 0;
    ++uses[static_cast<int>(statistics.method)];
    solver_error = std::max(solver_error, statistics.error_estimate);
    matrix_bytes = std::max(matrix_bytes, statistics.matrix_bytes);
    solves.push_back(
        {{"frequency_hz", run.frequencies_hz[index]},
         {"solver", name_of(statistics.method)},
         {"error_estimate", statistics.error_estimate},
         {"seconds", statistics.fill_seconds + statistics.solve_seconds},
         {"iterations", std::isnan(statistics.residual) ? Json() : Json(statistics.iterations)},
         {"residual", statistics.residual}});
  }
  Json summary{{"ninefold_version", version()},
               {"command", results.is_post() ? "post" : "run"},
               {"case", results.case_input().name},
               {"unknowns", results.structure().unknowns()},
               {"ports", results.structure().ports.size()},
               {"infinite", results.is_infinite()},
               {"solver", method_names[std::ranges::max_element(uses) - uses.begin()]},
               {"tolerance", run.tolerance},
               {"error_estimate", std::max(solver_error, run.sweep_error_estimate)},
               {"mesh_error_estimate", run.mesh ? Json(run.mesh->error_estimate) : Json()},
               {"frequencies", run.frequencies_hz.size()},
               {"frequencies_solved", filled},
               {"frequencies_resumed", effort.frequencies_resumed},
               {"matrix_bytes", static_cast<std::int64_t>(matrix_bytes)},
               {"peak_memory_bytes", static_cast<std::int64_t>(peak_memory_bytes())},
               {"ranks", effort.ranks},
               {"threads", thread_count()},
               {"seconds",
                {{"fill", effort.fill_seconds},
                 {"solve", effort.solve_seconds},
                 {"far_field", effort.far_field_seconds},
                 {"write", effort.write_seconds},
                 {"total", effort.total_seconds}}}};
  if (run.sweep_tolerance) {
    summary["sweep"] = {{"tolerance", *run.sweep_tolerance},
                        {"error_estimate", run.sweep_error_estimate}};
  }
  if (run.mesh) summary["mesh"] = convergence_json(*run.mesh);
  for (const Body& body : results.structure().stack.bodies)
    summary["bodies"].push_back(body_json(body));
  summary["warnings"] = results.warnings();
  summary["files"] = files;
  summary["solves"] = std::move(solves);
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::vector<std::string> files_in_summary(const std::filesystem::path& file) {
  if (std::error_code error; !std::filesystem::is_regular_file(file, error)) return {};
  try {
    const Json summary = Json::parse(std::ifstream(file));
    if (!summary.contains("ninefold_version")) return {};
    return summary.at("files").get<std::vector<std::string>>();
  } catch (const Json::exception&) {
    return {};
  }
}

std::string later_summary(const Results& results, const std::filesystem::path& file,
                          Observer& observer) {
  using nlohmann::json;
  json summary = json::parse(summary_json(results, {}, {}));
  json earlier;
  if (std::error_code error; std::filesystem::is_regular_file(file, error))
    earlier = json::parse(std::ifstream(file), nullptr, false);
  // The times of its solves tell one run from another.
  const auto seconds = [](const json& solve) {
    return solve.contains("seconds") ? solve["seconds"] : json();
  };
  const bool fits = earlier.is_object() &&
                    std::ranges::equal(earlier["solves"], summary["solves"], {}, seconds, seconds);
  if (!fits) {
    observer.warning(file.string() +
                     " is missing, damaged or from another run, so the report gives no time and "
                     "memory.");
  }
  for (const char* key : {"ninefold_version", "frequencies_resumed", "peak_memory_bytes", "ranks",
                          "threads", "seconds", "files"})
    summary[key] = fits ? earlier[key] : json();
  return summary.dump();
}

}  // namespace ninefold
