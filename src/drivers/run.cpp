#include "drivers/run.hpp"

#include <fmt/format.h>

#include "analysis/doctor.hpp"
#include "core/format.hpp"
#include "core/text.hpp"
#include "drivers/analyses.hpp"
#include "drivers/frequency_loop.hpp"
#include "drivers/options.hpp"
#include "drivers/outputs.hpp"
#include "drivers/warning_log.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

RunRecord record_of(const Plan& plan, const Sweep& sweep) {
  RunRecord record{.array_names = plan.array_names,
                   .frequencies_hz = plan.request.frequencies.values_hz,
                   .solved = sweep.solved,
                   .tolerance = plan.solver.tolerance,
                   .sweep_tolerance = plan.request.frequencies.sweep_tolerance,
                   .sweep_error_estimate = sweep.error_estimate,
                   .monostatic = plan.request.monostatic};
  for (const Excitation& excitation : plan.request.excitations)
    record.excitation_names.push_back(excitation.name);
  return record;
}

void add_solutions(const RunContext& context, Sweep& sweep, const ResultsWriter& writer) {
  const auto add_network = [&](Index index, const Matrix& s) {
    store_network(writer, index, s, context.plan.request, context.structure.ports);
  };
  Progress progress(context.observer, "Writing results.h5", sweep.solved.size());
  for (const Index index : sweep.solved) {
    const StoredSolution solution = context.solution(index);
    for (const std::string& warning : solution.warnings()) context.observer.warning(warning);
    writer.add_solution(index, h5::Group::open(context.checkpoints.file(index)));
    if (sweep.s.empty()) add_network(index, solution.s());
    progress.advance(1);
  }
  for (Index index = 0; index < std::ssize(sweep.s); ++index)
    add_network(index, std::exchange(sweep.s[index], {}));
  progress.finish();
}

/// Each rank takes some frequencies. Rank 0, which alone has a `writer`, collects the others' work.
void add_analyses(const RunContext& context, const std::vector<Index>& solved,
                  const std::optional<ResultsWriter>& writer) {
  const Index ranks = context.cluster.size(), count = std::ssize(solved);
  const auto file_of = [&](Index rank) {
    return context.work.scratch() / fmt::format("analyses-{}.h5", rank);
  };
  const auto frequencies_of = [&](Index rank) {
    std::vector<Index> indices;
    for (Index i = rank; i < count; i += ranks) indices.push_back(solved[i]);
    return indices;
  };
  context.cluster.together([&] {
    const Index rank = context.cluster.rank();
    h5::Group target = writer ? writer->analyses() : h5::Group::create(file_of(rank));
    WarningLog log(context.observer);
    analyse_frequencies(
        frequencies_of(rank), [&](Index index) { return context.solution(index); },
        {context.plan.request, context.plan.array_names, true, context.plan.spare_bytes}, target,
        log);
    if (writer) return;
    target.put_texts("warnings", log.warnings());
    target.close();
  });
  context.on_first_rank([&] {
    for (Index rank = 1; rank < std::min(ranks, count); ++rank) {
      const h5::Group source = h5::Group::open(file_of(rank));
      for (const std::string& warning : source.get_texts("warnings"))
        context.observer.warning(warning);
      for (const Index index : frequencies_of(rank)) {
        const std::string name = std::to_string(index);
        writer->analyses().copy(source.group(name), name);
      }
    }
  });
}

std::string introduction(const Case& input, const Structure& structure, const Plan& plan) {
  const std::size_t count = plan.request.frequencies.values_hz.size();
  return fmt::format("{}: {}, {}, {} {}; about {} of memory.", input.name,
                     counted(structure.unknowns(), "unknown"),
                     counted(std::ssize(structure.ports), "port"), count,
                     count == 1 ? "frequency" : "frequencies", format_bytes(plan.forecast.bytes));
}

}  // namespace

fs::path run(const std::function<Case(Observer&)>& read, const RunOptions& options,
             Cluster& cluster, Observer& observer) {
  const Stopwatch command;
  WarningLog log(observer);
  std::optional<ThreadScope> threads;
  Case input;
  Structure structure;
  Plan plan;
  fs::path out;
  cluster.together([&] {
    threads.emplace(options.threads);
    input = read(log);
    apply_options(options, input);
    structure = build_structure(input.model, log);
    plan = plan_run(input, structure, cluster.local_size());
    require_fit(plan, std::ssize(structure.ports), input.name);
    report_findings(diagnose(input.model, structure), log);
    out = output_path(options.out, input.name);
    protect_inputs(input.name, input.files, out);
  });

  const WorkFolders work(out);
  const std::string own_print = fingerprint(input, structure, plan.solver),
                    print = cluster.broadcast(own_print);
  const Checkpoints checkpoints(work, print);
  const RunContext context{structure, plan, work, checkpoints, cluster, log};
  std::optional<OutputFolder> folder;
  context.on_first_rank([&] {
    folder.emplace(out);
    require_disk_space(plan.disk, checkpoints.bytes(), std::ssize(structure.ports), out);
    log.note(introduction(input, structure, plan));
    note_slow_blas(log);
  });
  cluster.together([&] {
    if (own_print == print && fs::exists(work.staging())) return;
    throw InputError(
        out.string(),
        "the ranks do not all see the same case and the same folder of results. Put both on "
        "a file system that all machines share.");
  });

  Sweep sweep = solve_frequencies(context);
  Effort& effort = sweep.effort;
  effort.ranks = cluster.size();
  std::optional<ResultsWriter> writer;
  const Stopwatch after_solving;
  context.on_first_rank([&] {
    writer.emplace(work.staging() / results_file_name,
                   StoredInput{input.name, input.text, input.files.contents()}, structure,
                   record_of(plan, sweep), plan.request);
    add_solutions(context, sweep, *writer);
    writer->start_flush();
  });
  const Stopwatch analysing;
  add_analyses(context, sweep.solved, writer);
  effort.far_field_seconds = analysing.seconds();
  context.on_first_rank([&] {
    writer->finish(log.warnings());
    effort.write_seconds = after_solving.seconds() - effort.far_field_seconds;
    write_outputs(*folder, plan.request, plan.spare_bytes, effort, command, log);
    std::error_code ignored;
    fs::remove_all(work.checkpoints(), ignored);
  });
  return out;
}

fs::path run(const fs::path& case_file, const RunOptions& options, Observer& observer) {
  Cluster alone;
  return run([&](Observer& log) { return read_case(case_file, log); }, options, alone, observer);
}

}  // namespace ninefold
