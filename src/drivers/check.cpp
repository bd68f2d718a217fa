#include "drivers/check.hpp"

#include "core/machine.hpp"
#include "drivers/plan.hpp"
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

}  // namespace ninefold
