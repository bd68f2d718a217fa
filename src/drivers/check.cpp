#include "drivers/check.hpp"

#include <fmt/format.h>

#include "core/machine.hpp"
#include "drivers/converge.hpp"
#include "drivers/plan.hpp"
#include "files/formats/vtu.hpp"
#include "ninefold/errors.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {
namespace {

void add_forecast(CheckReport& report, const Model& model, const Structure& structure,
                  const Plan& plan, double flop_rate) {
  report.arrays = survey_arrays(model, structure);
  report.storage = storage_sizes(structure);
  report.solver = plan.forecast.method;
  report.memory_bytes = plan.memory.bytes();
  report.memory_limit_bytes = plan.memory_limit_bytes;
  report.disk_bytes = plan.disk.bytes();
  report.solves = plan.solves;
  for (const Mirror& mirror : plan.mirrors)
    report.mirrors.push_back(std::string(mirror.flips[0] ? "x" : "") +
                             (mirror.flips[1] ? "y" : ""));
  report.solved_ports = plan.solver.solved_ports.value_or(std::ssize(structure.ports));
  const double saved = plan.forecast.sampling_flops * plan.borrowing_solves / plan.solves,
               outputs = structure.periodicity
                             ? 0
                             : tuning::output_flops * structure.coefficients() +
                                   tuning::scattering_flops * square(structure.ports.size());
  report.seconds_per_frequency = (plan.forecast.flops - saved + outputs) / flop_rate;
}

}  // namespace

CheckedCase check_case(const Case& input, Observer& observer) {
  std::optional<MeshPasses> passes;
  const Model first = input.mesh_tolerance ? passes.emplace(input, observer).model() : input.model;
  CheckedCase checked{build_structure(first, observer)};
  auto& [structure, report] = checked;
  const Plan plan = plan_run(input, structure);
  report.findings = diagnose(first, structure);
  Observer silent;
  try {
    require_fit(plan, std::ssize(structure.ports), input.name);
    (void)twin_of(input, first, plan);
    report_findings(report.findings, silent);
  } catch (const InputError& error) {
    report.refusal = error.what();
  }
  const double flop_rate = measure_flop_rate();
  if (!input.mesh_tolerance || !report.refusal.empty()) {
    add_forecast(report, first, structure, plan, flop_rate);
    return checked;
  }
  const auto [refined, flops] = std::move(*passes).guess();
  report.refinement = {.first_unknowns = structure.unknowns(), .seconds = flops / flop_rate};
  structure = build_structure(refined, silent);
  add_forecast(report, refined, structure, plan_run(input, structure), flop_rate);
  if (report.memory_bytes > report.memory_limit_bytes) {
    observer.warning(
        input.name +
        ": the refined mesh will probably not fit in memory, and the run would then end with "
        "status 1. Loosen the tolerance in [mesh], use fewer cells, or allow more memory.");
  }
  return checked;
}

void preview(const Structure& structure, const std::filesystem::path& file,
             const std::string& where) {
  constexpr Index most_triangles = 10'000'000;
  if (const Index triangles = first_triangles(structure).back(); triangles > most_triangles) {
    throw InputError(where, fmt::format("the arrays have {} triangles, and the limit of a preview "
                                        "is {}. Preview a smaller count.",
                                        triangles, most_triangles));
  }
  write_preview(file, structure, placed_mesh(structure), gap_numbers(structure));
}

}  // namespace ninefold
