#include "drivers/tune.hpp"

#include <fmt/format.h>
#include <nlopt.h>

#include <numeric>

#include "analysis/response.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "drivers/findings.hpp"
#include "drivers/report.hpp"
#include "drivers/run.hpp"
#include "files/formats/summary.hpp"
#include "files/report/tuning_page.hpp"
#include "files/results/output_folder.hpp"
#include "ninefold/version.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// Adds one direction of a scan to the trial's last frequency. Its field may be undefined.
void add_direction(double tarc, std::array<Complex, 2> field, const TuningRequest& goal,
                   Trial& trial) {
  trial.reflections.back() = std::max(trial.reflections.back(), tarc);
  if (!goal.axial_ratio_db) return;
  const FieldQuantities parts(field[0], field[1], 0, {});
  const double right = std::abs(parts.e_rhcp), left = std::abs(parts.e_lhcp);
  trial.cross_ratios.back() =
      std::fmax(trial.cross_ratios.back(), std::min(right, left) / std::max(right, left));
}

void add_scan(const Results& results, const Scan& scan, Index number, Index index,
              const TuningRequest& goal, Trial& trial) {
  const Structure& structure = results.structure();
  const double hertz = results.run().frequencies_hz[index];
  if (results.is_infinite()) {
    for (Index i = 0; const CellResponse& point :
                      results.solution(index).cell().set(number, scan.angles.size())) {
      add_direction(std::sqrt(point.outgoing(0).ports_w),
                    point.element_field(structure.lattice, hertz, scan.angles.direction(i++),
                                        point.mode_waves(0).data()),
                    goal, trial);
    }
    return;
  }
  std::vector<Index> all(scan.angles.size());
  std::iota(all.begin(), all.end(), 0);
  const FarFields fields =
      results.is_solved(index) ? results.analysis(index).scan_field(number) : FarFields();
  visit_scan(scan, {scan.aperture, structure.ports, results.run().array_names, scan.where},
             structure.ports, hertz, results.network(index), fields, all,
             [&](Index i, const ScanPoint& point) {
               using Field = std::array<Complex, 2>;
               add_direction(point.tarc,
                             fields.theta.size() == 0 ? Field{undefined, undefined}
                                                      : Field{fields.theta(0, i), fields.phi(0, i)},
                             goal, trial);
             });
}

/// With scans, the TARC of their worst beam; without, the worst port's own reflection.
void judge(const Results& results, const TuningRequest& goal, Trial& trial) {
  constexpr double spare_bytes = 1e9;
  const Request request = with_polarizations(stored_request(results), results, spare_bytes);
  for (Index index = 0; const Match& match : matches_of(results, request)) {
    trial.frequencies_hz.push_back(match.frequency_hz);
    trial.reflections.push_back(request.scans.empty() ? match.worst : 0);
    trial.cross_ratios.push_back(undefined);
    for (Index number = 0; const Scan& scan : request.scans)
      add_scan(results, scan, number++, index, goal, trial);
    ++index;
  }
}

void require_ports(const Case& input) {
  for (const ArraySpec& array : input.model.arrays) {
    for (const CellKind& kind : array.kinds) {
      if (std::ranges::any_of(kind.ports, &PortSpec::numbered)) return;
    }
  }
  throw InputError(input.name,
                   "tuning judges the match, and this case has no port. Add an [[array.port]].");
}

class Tuner final : Observer {
 public:
  Tuner(const Case& input, const RunOptions& options, Observer& observer)
      : input_(input),
        options_(options),
        observer_(observer),
        tuning_{read_tuning(Table::parse(input.text, input.name))} {}

  Tuning work() && {
    require_ports(input_);
    protect_inputs(input_.name, input_.files, options_.out);
    const OutputFolder lock(options_.out);
    tuning_.request.is_sweep ? sweep() : optimise();
    tuning_.text = text_of(tuning_.trials[tuning_.best].values);
    observer_.progress("Tuning", 1);
    return std::move(tuning_);
  }

 private:
  void progress(std::string_view /*phase*/, double /*fraction*/) override {
    observer_.progress("Tuning",
                       static_cast<double>(tuning_.trials.size()) / tuning_.request.most_trials);
  }

  [[nodiscard]] std::string text_of(std::span<const double> values) const {
    return with_values(input_.text, input_.name, tuning_.request, values);
  }

  /// It tells runs apart by all that decides their results.
  [[nodiscard]] std::string folder_of(const std::string& text) const {
    std::string all = fmt::format("{} {} {} {}", version(), options_.solver.value_or(""),
                                  options_.tolerance.value_or(0), text);
    for (const auto& [name, bytes] : input_.files.contents())
      all += fmt::format(" {}", std::hash<std::string>()(bytes));
    return fmt::format("runs/{:016x}", std::hash<std::string>()(all));
  }

  void solve(Trial& trial) {
    const std::string text = text_of(trial.values);
    RunOptions options = options_;
    options.out /= trial.folder = folder_of(text);
    if (!fs::exists(options.out / summary_file_name)) {
      Cluster alone;
      run([&](Observer& log) { return parse_case(text, input_.name, input_.files, log); }, options,
          alone, *this);
    }
    judge(Results(options.out), tuning_.request, trial);
  }

  const Trial& trial_of(std::vector<double> values) {
    const TuningRequest& goal = tuning_.request;
    if (const auto known = std::ranges::find(tuning_.trials, values, &Trial::values);
        known != tuning_.trials.end())
      return *known;
    Trial trial{std::move(values)};
    std::string refusal;
    try {
      solve(trial);
    } catch (const InputError& error) {
      // Dimensions may contradict each other within their limits.
      if (tuning_.trials.empty()) throw;
      refusal = fmt::format(" ({})", error.what());
    }
    observer_.note(
        fmt::format("Run {}: {}{}.", tuning_.trials.size() + 1, describe(goal, trial), refusal));
    if (!tuning_.trials.empty() &&
        trial.excess_db(goal) < tuning_.trials[tuning_.best].excess_db(goal))
      tuning_.best = tuning_.trials.size();
    tuning_.trials.push_back(std::move(trial));
    write_tuning_page(options_.out / tuning_file_name, input_.name, goal, tuning_.trials,
                      tuning_.best);
    return tuning_.trials.back();
  }

  /// The last parameter runs fastest.
  void sweep() {
    const auto& parameters = tuning_.request.parameters;
    for (std::size_t run = 0; run < static_cast<std::size_t>(tuning_.request.most_trials); ++run) {
      std::vector<double> values(parameters.size());
      for (std::size_t i = values.size(), rest = run; i-- > 0; rest /= parameters[i].values.size())
        values[i] = parameters[i].values[rest % parameters[i].values.size()];
      trial_of(std::move(values));
    }
  }

  /// `shares` are of each parameter's range. Values keep a hundred-thousandth of that, or less.
  double cost_at(std::span<const double> shares) {
    const TuningRequest& goal = tuning_.request;
    std::vector<double> values;
    for (const auto& [name, start, limits] : goal.parameters) {
      const double value = std::lerp(limits[0], limits[1], shares[values.size()]),
                   range = limits[1] - limits[0];
      const int decimals = std::max(0, 4 - static_cast<int>(std::floor(std::log10(range))));
      values.push_back(
          std::abs(value - start) < 1e-9 * range
              ? start
              : std::clamp(parse_number(fmt::format("{:.{}f}", value, decimals)).value(), limits[0],
                           limits[1]));
    }
    const Trial& trial = trial_of(std::move(values));
    if (trial.frequencies_hz.empty()) return 2 * highest_cost_;
    highest_cost_ = std::max(highest_cost_, trial.cost(goal));
    return trial.cost(goal);
  }

  /// Powell's BOBYQA, which fits parabolas and needs no derivatives. No exception may pass through
  /// it.
  void optimise() {
    constexpr double first_step = 0.2, last_step = 2e-4;
    std::vector<double> shares;
    shares.reserve(tuning_.request.parameters.size());
    for (const auto& [name, start, limits] : tuning_.request.parameters)
      shares.push_back((start - limits[0]) / (limits[1] - limits[0]));
    cost_at(shares);
    if (is_finished()) return;
    optimiser_.reset(nlopt_create(NLOPT_LN_BOBYQA, shares.size()));
    if (!optimiser_) throw std::bad_alloc();
    nlopt_set_lower_bounds1(optimiser_.get(), 0);
    nlopt_set_upper_bounds1(optimiser_.get(), 1);
    nlopt_set_initial_step1(optimiser_.get(), first_step);
    nlopt_set_xtol_abs1(optimiser_.get(), last_step);
    nlopt_set_maxeval(optimiser_.get(), 2 * max_trials);
    const auto objective = [](unsigned count, const double* at, double* /*gradient*/, void* self) {
      auto& tuner = *static_cast<Tuner*>(self);
      double cost = 0;
      try {
        if (!tuner.is_finished()) cost = tuner.cost_at({at, count});
      } catch (...) {
        tuner.failure_ = std::current_exception();
      }
      if (tuner.is_finished()) nlopt_force_stop(tuner.optimiser_.get());
      return cost;
    };
    nlopt_set_min_objective(optimiser_.get(), objective, this);
    double least = 0;
    nlopt_optimize(optimiser_.get(), shares.data(), &least);  // however it ends, the trials tell
    if (failure_) std::rethrow_exception(failure_);
  }

  [[nodiscard]] bool is_finished() const {
    return failure_ || tuning_.meets_goal() ||
           std::ssize(tuning_.trials) >= tuning_.request.most_trials;
  }

  const Case& input_;
  const RunOptions& options_;
  Observer& observer_;
  Tuning tuning_;
  std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser_{nullptr, nlopt_destroy};
  double highest_cost_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

Tuning tune(const Case& input, const RunOptions& options, Observer& observer) {
  return Tuner(input, options, observer).work();
}

std::string describe(const TuningRequest& request, const Trial& trial) {
  std::string text;
  for (std::size_t i = 0; i < trial.values.size(); ++i)
    text +=
        fmt::format("{}{} = {}", i == 0 ? "" : ", ", request.parameters[i].name, trial.values[i]);
  if (trial.frequencies_hz.empty()) return text + " is refused";
  text += fmt::format(" reflects at most {:.1f} dB", trial.match_db());
  return request.axial_ratio_db
             ? fmt::format("{}, with an axial ratio of {:.2f} dB", text, trial.axial_ratio_db())
             : text;
}

}  // namespace ninefold
