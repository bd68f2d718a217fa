#include "drivers/run.hpp"

#include <fmt/format.h>

#include "analysis/cell_request.hpp"
#include "analysis/doctor.hpp"
#include "core/format.hpp"
#include "core/text.hpp"
#include "drivers/analyses.hpp"
#include "drivers/broadcast.hpp"
#include "drivers/converge.hpp"
#include "drivers/frequency_loop.hpp"
#include "drivers/options.hpp"
#include "drivers/outputs.hpp"
#include "drivers/warning_log.hpp"
#include "files/formats/templates.hpp"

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
        {context.plan.request, context.plan.array_names, true, context.plan.spare_bytes,
         context.plan.solver.tolerance},
        target, log);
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
  return fmt::format("{}: {}{}, {}, {} {}; about {} of memory.", input.name,
                     structure.periodicity ? "an infinite array, whose cell has " : "",
                     counted(structure.unknowns(), "unknown"),
                     counted(std::ssize(structure.ports), "port"), count,
                     count == 1 ? "frequency" : "frequencies", format_bytes(plan.forecast.bytes));
}

/// Gives every rank the templates of rank 0.
void share_templates(Cluster& cluster, Model& model) {
  struct Bulge {
    Ends ends;
    Vec3 offset;
  };
  for (ArraySpec& array : model.arrays) {
    for (TemplateMesh& source : array.meshes) {
      Mesh& mesh = source.mesh;
      mesh.vertices = broadcast(cluster, mesh.vertices);
      mesh.triangles = broadcast(cluster, mesh.triangles);
      mesh.faces = broadcast(cluster, mesh.faces);
      source.sides = broadcast(cluster, source.sides);
      std::vector<Bulge> bulges;
      for (const auto& [ends, offset] : std::exchange(mesh.bulges, {}))
        bulges.push_back({ends, offset});
      for (const auto& [ends, offset] : broadcast(cluster, bulges)) mesh.bulges[ends] = offset;
    }
  }
}

/// One run, on one of its ranks.
class Run {
 public:
  Run(Cluster& cluster, Observer& observer) : cluster_(cluster), log_(observer) {}

  /// Reads and checks all that can be before any work.
  void prepare(const std::function<Case(Observer&)>& read, const RunOptions& options) {
    threads_.emplace(options.threads);
    input_ = read(log_);
    apply_options(options, input_, log_);
    if (input_.mesh_tolerance) model_ = passes_.emplace(input_, log_).model();
    structure_ = build_structure(passes_ ? model_ : input_.model, log_);
    plan_ = plan_run(input_, structure_, cluster_.local_size());
    twin_ = twin_of(input_, passes_ ? model_ : input_.model, plan_);
    require_fit(plan_, std::ssize(structure_.ports), input_.name);
    report_findings(diagnose(passes_ ? model_ : input_.model, structure_), log_);
    out_ = output_path(options.out, input_.name);
    protect_inputs(input_.name, input_.files, out_);
  }

  fs::path solve_and_write() {
    const WorkFolders work(out_);
    cluster_.together([&] {
      if (cluster_.rank() == 0) folder_.emplace(out_);
    });
    Sweep sweep;
    std::string solved_print;
    for (bool is_first = true;; is_first = false) {
      if (passes_) refine();
      const std::string print = shared_fingerprint(work);
      const Checkpoints checkpoints(work, print);
      const Request of_twin = twin_request(plan_.request);
      std::optional<CellRun> cell;
      if (structure_.periodicity) cell.emplace(structure_, plan_.request, plan_);
      if (twin_) cell.emplace(*twin_, of_twin, plan_);
      const RunContext context{structure_,
                               plan_,
                               work,
                               checkpoints,
                               cluster_,
                               log_,
                               indicator_ ? &*indicator_ : nullptr,
                               cell ? &*cell : nullptr};
      // A further pass may only have shown that the same mesh will do.
      if (std::exchange(solved_print, print) != print) sweep = solve(context, is_first);
      cell.reset();
      if (passes_ && !mesh_holds(context, sweep)) continue;
      write(context, sweep);
      return out_;
    }
  }

 private:
  [[nodiscard]] Sweep solve(const RunContext& context, bool is_first) {
    context.on_first_rank([&] {
      require_disk_space(plan_.disk, context.checkpoints.bytes(), std::ssize(structure_.ports),
                         out_);
      log_.note(introduction(input_, structure_, plan_));
      if (is_first) note_slow_blas(log_);
      // The checkpoints of a coarser mesh are no sign that the case has changed.
      if (!is_first) fs::create_directories(context.checkpoints.file(0).parent_path());
    });
    return solve_frequencies(context);
  }

  /// The passes are small, and rounding could part the ranks' meshes, so rank 0 makes them.
  void refine() {
    cluster_.together([&] {
      if (cluster_.rank() != 0) return;
      passes_->converge(cluster_.local_size());
      model_ = passes_->model();
    });
    share_templates(cluster_, model_);
    cluster_.together([&] {
      Observer silent;  // the first mesh has had the same notes
      structure_ = build_structure(model_, silent);
      plan_ = plan_run(input_, structure_, cluster_.local_size());
      twin_ = twin_of(input_, model_, plan_);
      indicator_.emplace(model_, structure_);
    });
  }

  [[nodiscard]] std::string shared_fingerprint(const WorkFolders& work) {
    const std::string own = fingerprint(input_, structure_, plan_.solver);
    std::string print = cluster_.broadcast(own);
    cluster_.together([&] {
      if (own == print && fs::exists(work.staging())) return;
      throw InputError(
          out_.string(),
          "the ranks do not all see the same case and the same folder of results. Put both on "
          "a file system that all machines share.");
    });
    return print;
  }

  [[nodiscard]] bool mesh_holds(const RunContext& context, const Sweep& sweep) {
    bool holds = false;
    context.on_first_rank([&] {
      const auto indicator = [&](Index index) { return context.solution(index).mesh_indicator(); };
      const Index worst = std::ranges::max(sweep.solved, {}, indicator);
      holds = passes_->holds_in_whole(indicator(worst), plan_.request.frequencies.values_hz[worst]);
    });
    return !cluster_.broadcast(holds ? "holds" : "").empty();
  }

  void write(const RunContext& context, Sweep& sweep) {
    Effort& effort = sweep.effort;
    effort.ranks = cluster_.size();
    std::optional<ResultsWriter> writer;
    const Stopwatch after_solving;
    context.on_first_rank([&] {
      RunRecord record = record_of(plan_, sweep);
      if (passes_) {
        record.mesh = passes_->record();
        write_templates(model_, input_, context.work.staging());
      }
      writer.emplace(context.work.staging() / results_file_name,
                     StoredInput{input_.name, input_.text, input_.files.contents()}, structure_,
                     record, plan_.request);
      add_solutions(context, sweep, *writer);
      writer->start_flush();
    });
    const Stopwatch analysing;
    if (!structure_.periodicity) add_analyses(context, sweep.solved, writer);
    effort.far_field_seconds = analysing.seconds();
    context.on_first_rank([&] {
      writer->finish(log_.warnings());
      effort.write_seconds = after_solving.seconds() - effort.far_field_seconds;
      write_outputs(*folder_, plan_.request, plan_.spare_bytes, effort, command_, log_);
      std::error_code ignored;
      fs::remove_all(context.work.checkpoints(), ignored);
    });
  }

  Cluster& cluster_;
  Stopwatch command_;
  WarningLog log_;
  std::optional<ThreadScope> threads_;
  Case input_;
  std::optional<MeshPasses> passes_;
  Model model_;  ///< that of the passes
  Structure structure_;
  std::optional<Structure> twin_;
  Plan plan_;
  std::optional<MeshIndicator> indicator_;
  fs::path out_;
  std::optional<OutputFolder> folder_;  ///< on rank 0
};

}  // namespace

fs::path run(const std::function<Case(Observer&)>& read, const RunOptions& options,
             Cluster& cluster, Observer& observer) {
  Run work(cluster, observer);
  cluster.together([&] { work.prepare(read, options); });
  return work.solve_and_write();
}

fs::path run(const fs::path& case_file, const RunOptions& options, Observer& observer) {
  Cluster alone;
  return run([&](Observer& log) { return read_case(case_file, log); }, options, alone, observer);
}

}  // namespace ninefold
