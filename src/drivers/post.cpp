#include <fmt/format.h>

#include "core/machine.hpp"
#include "core/text.hpp"
#include "drivers/analyses.hpp"
#include "drivers/needs.hpp"
#include "drivers/options.hpp"
#include "drivers/outputs.hpp"
#include "drivers/plan.hpp"
#include "drivers/warning_log.hpp"
#include "ninefold/run.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// Throws InputError if the run did not keep what the request needs.
void require_stored(const Results& source, const Request& request) {
  if (source.is_infinite()) {
    throw InputError(source.path().string(),
                     "this array is infinite, so each new direction needs a solve. Add it to the "
                     "case, and run that.");
  }
  if (source.structure().ports.empty()) {
    throw InputError(
        source.path().string(),
        "this run has no port to drive. For other plane waves or directions, change the "
        "case and run it.");
  }
  const StoredSolution solution = source.solution(source.run().solved.front());
  if (!solution.has_port_patterns()) {
    throw InputError(source.path().string(),
                     "this run did not keep the patterns of its ports. Run the case again without "
                     "port_patterns = false under [store].");
  }
  if (solution.has_port_currents()) return;
  const auto refuse = [](const std::string& where, std::string_view what, std::string_view key) {
    throw InputError(where,
                     fmt::format("{} need the currents of every port, which this run did not "
                                 "keep. Remove {}, or run the case again with "
                                 "port_currents = true under [store].",
                                 what, key));
  };
  for (const Excitation& excitation : request.excitations) {
    if (excitation.currents) refuse(excitation.where, "surface currents", "currents = true");
  }
  for (const FieldPoints& field : request.near_fields)
    refuse(field.where, "near fields", "this table");
}

void require_other_folder(const Results& source, const fs::path& out) {
  if (std::error_code error; !fs::equivalent(source.path(), out / results_file_name, error)) return;
  throw InputError(
      out.string(),
      "the new results would replace those of the run. Give another folder with --out.");
}

}  // namespace

fs::path post(const fs::path& results, const fs::path& extra_file, const PostOptions& options,
              Observer& observer) {
  const Stopwatch command;
  const ThreadScope threads(options.threads);
  WarningLog log(observer);
  const double memory_bytes = available_memory_bytes(), spare_bytes = memory_bytes / 2;
  const Results source(results);
  const RunRecord& run = source.run();

  const std::string name = extra_file.string();
  const std::string text = decode_text(read_file(extra_file, name, max_toml_bytes), name);
  Files files(extra_file.parent_path());
  const FarFieldRequest as_in_run{.angles = source.request().angles,
                                  .co_polar_deg = source.request().co_polar_deg};
  const StoredInput run_case = source.case_input();
  Request request = read_post_request(
      Table::parse(text, name), Table::parse(run_case.text, run_case.name), files, as_in_run, log);
  require_stored(source, request);
  require_near_fields(request, source.structure(), run.frequencies_hz.back());
  check_request(request, source.structure().ports, run.array_names, name);
  add_default_excitation(request, std::ssize(source.structure().ports), run.default_is_steered);
  const OutputNeeds needs = output_needs(request, source.structure(),
                                         std::ssize(run.frequencies_hz), std::ssize(run.solved));
  const Index ports = std::ssize(source.structure().ports);
  require_memory(needs.memory, memory_bytes, ports, name);
  fs::path out = output_path(options.out, extra_file);
  require_other_folder(source, out);
  protect_inputs(extra_file, files, out);
  source.verify();
  for (const std::string& warning : source.warnings()) log.warning(warning);

  const OutputFolder folder(out);
  require_disk_space(needs.disk + Needs{{Needs::port_store, source.solution_bytes()}}, 0, ports,
                     out);
  ResultsWriter writer(folder.work().staging() / results_file_name, run_case, source.structure(),
                       run, request);
  writer.add_post({name, text, files.contents()}, source);
  for (Index index = 0; index < std::ssize(run.frequencies_hz); ++index)
    store_network(writer, index, source.network(index), request, source.structure().ports);
  writer.start_flush();
  const Stopwatch analysing;
  analyse_frequencies(
      run.solved, [&](Index index) { return source.solution(index); },
      {request, run.array_names, false, spare_bytes, run.tolerance}, writer.analyses(), log);
  Effort effort{.far_field_seconds = analysing.seconds()};
  writer.finish(log.warnings());
  effort.write_seconds = command.seconds() - effort.far_field_seconds;
  write_outputs(folder, request, spare_bytes, effort, command, log);
  return out;
}

}  // namespace ninefold
