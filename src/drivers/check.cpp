#include "drivers/check.hpp"

#include <fmt/format.h>

#include "core/machine.hpp"
#include "drivers/plan.hpp"
#include "files/formats/vtu.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
CheckReport check_case(const Case& input, const Structure& structure) {
  const Plan plan = plan_run(input, structure);
  CheckReport report{.arrays = survey_arrays(input.model, structure),
                     .findings = diagnose(input.model, structure),
                     .storage = storage_sizes(structure),
                     .solver = plan.forecast.method,
                     .memory_bytes = plan.memory.bytes(),
                     .memory_limit_bytes = plan.memory_limit_bytes,
                     .disk_bytes = plan.disk.bytes(),
                     .solves = plan.solves,
                     .seconds_per_frequency = plan.forecast.flops / measure_flop_rate()};
  try {
    require_fit(plan, std::ssize(structure.ports), input.name);
    Observer silent;
    report_findings(report.findings, silent);
  } catch (const InputError& error) {
    report.refusal = error.what();
  }
  return report;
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
