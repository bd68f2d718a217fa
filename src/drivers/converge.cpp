#include "drivers/converge.hpp"

#include <fmt/format.h>

#include "core/progress.hpp"
#include "drivers/plan.hpp"
#include "lattice/gap_fitting.hpp"
#include "lattice/sample_model.hpp"
#include "mesh/mesh_file.hpp"
#include "ninefold/errors.hpp"
#include "tuning/cell_model.hpp"
#include "tuning/mesh_model.hpp"

namespace ninefold {
namespace {

using namespace tuning;

constexpr Index least_passes = 3, most_passes = 20;

/// Shows the solver's progress as that of a pass, and none of its notes.
class PassObserver final : public Observer {
 public:
  explicit PassObserver(Observer& next) : next_(next) {}
  void progress(std::string_view phase, double fraction) override {
    next_.progress(fmt::format("Refining the mesh: {}", phase), fraction);
  }

 private:
  Observer& next_;
};

/// Few cells of a model, and what a pass needs of them.
struct Sample {
  Model model;
  Structure structure;

  explicit Sample(const Model& whole) : model(sample_of(whole, sample_cells)) {
    Observer silent;
    try {
      structure = build_structure(model, silent);
    } catch (const InputError&) {
      // Closing up has brought together what does not fit.
      structure = build_structure(model = whole, silent);
    }
  }
};

Grader first_mesh(const Case& input, Observer& observer) {
  const double wavelength_m = speed_of_light / (input.request.frequencies.values_hz.back() *
                                                input.model.stack.face_index());
  return {fit_gaps(input.model, observer), longest_edge * wavelength_m, max_mesh_triangles};
}

std::vector<double> spread_over(const std::vector<double>& all, Index most) {
  const Index count = std::min(most, std::ssize(all));
  std::vector<double> some{all.back()};
  for (Index i = 0; i + 1 < count; ++i) some.push_back(all[i * (all.size() - 1) / (count - 1)]);
  return some;
}

/// At the frequencies that both have.
double largest_change(const std::map<double, PassSolution>& from,
                      const std::map<double, PassSolution>& to) {
  double largest = 0;
  for (const auto& [hertz, before] : from) {
    if (!to.contains(hertz)) continue;
    const Complex* after = to.at(hertz).response.data();
    for (Index i = 0; i < before.response.size(); ++i)
      largest = std::max(largest, std::abs(after[i] - before.response.data()[i]));
  }
  return largest;
}

}  // namespace

MeshPasses::MeshPasses(const Case& input, Observer& observer)
    : input_(input),
      observer_(observer),
      grader_(first_mesh(input, observer)),
      frequencies_hz_(spread_over(input.request.frequencies.values_hz, scanned_frequencies)),
      aim_((input.model.is_infinite() ? cell_mesh_aim : mesh_aim) * input.mesh_tolerance.value()),
      record_{.tolerance = input.mesh_tolerance.value()} {}

void MeshPasses::solve(Pass& pass, std::vector<TemplateErrors>& errors) {
  const Sample sample(pass.model);
  const MeshIndicator indicator(sample.model, sample.structure);
  PassObserver observer(observer_);
  for (const double hertz : frequencies_hz_) {
    if (pass.solutions.contains(hertz)) continue;
    pass.solutions[hertz] =
        solve_pass(sample.structure, indicator, {hertz, points_[hertz]}, input_, errors, observer);
    pass.indicator = std::max(pass.indicator, pass.solutions[hertz].indicator);
  }
}

void MeshPasses::add_pass() {
  Pass pass{grader_.model()};
  errors_.clear();
  solve(pass, errors_);
  // Resonances move the most in the first refinement, so the worst frequencies are taken after it.
  if (passes_.size() == 1 && std::ssize(frequencies_hz_) > worst_frequencies) {
    std::ranges::stable_sort(frequencies_hz_, std::greater(),
                             [&](double hertz) { return pass.solutions[hertz].indicator; });
    frequencies_hz_.resize(worst_frequencies);
  }
  record_.passes.push_back(
      {.triangles = triangle_count(pass.model),
       .change = passes_.empty() ? 0 : largest_change(passes_.back().solutions, pass.solutions)});
  passes_.push_back(std::move(pass));
  if (input_.model.is_infinite() && std::ssize(passes_) == least_passes) turn_to_worst();
  estimate();
}

void MeshPasses::turn_to_worst() {
  std::vector<double> band =
      spread_over(input_.request.frequencies.values_hz, surveyed_frequencies);
  std::ranges::sort(band);
  const Sample sample(passes_.back().model);
  PassObserver observer(observer_);
  auto found =
      survey_cell(sample.structure, {sample.model, sample.structure}, band, input_, observer);
  std::ranges::stable_sort(found, std::greater(), [](const auto& own) { return own.first; });
  frequencies_hz_.clear();
  for (const auto& [indicator, at] : found) {
    // A neighbour of the worst would add nothing.
    const auto is_near = [&, hertz = at.frequency_hz](double other) {
      return std::abs(hertz - other) < (band.back() - band.front()) / 4;
    };
    if (std::ssize(frequencies_hz_) == worst_frequencies ||
        std::ranges::any_of(frequencies_hz_, is_near))
      continue;
    frequencies_hz_.push_back(at.frequency_hz);
    points_[at.frequency_hz] = at.point;
  }
  for (Pass& pass : passes_) {
    pass = {std::move(pass.model)};
    errors_.clear();
    solve(pass, errors_);
  }
}

void MeshPasses::estimate() {
  const Pass& last = passes_.back();
  const Index count = std::ssize(passes_);
  // Two meshes may agree by chance, so the last is held against the two before it.
  double factor = count < least_passes ? unchecked_mesh_factor : least_mesh_factor;
  for (Index earlier = std::max<Index>(0, count - 3); earlier < count - 1; ++earlier) {
    const double change = largest_change(passes_[earlier].solutions, last.solutions);
    const double drop = std::max(passes_[earlier].indicator - last.indicator, last.indicator / 3);
    // A change within the solver's tolerance says nothing.
    if (change > 2 * pass_options(input_).tolerance)
      factor = std::max(factor, (earlier == 0 ? first_mesh_weight : 1) * change / drop);
  }
  for (Index i = 0; i < count; ++i) {
    record_.passes[i].error_estimate =
        factor * last.indicator + largest_change(passes_[i].solutions, last.solutions);
  }
}

void MeshPasses::converge(int local_ranks) {
  const Stopwatch watch;
  const auto holds = [&](const MeshPass& pass) { return pass.error_estimate <= aim_; };
  while (std::ssize(passes_) < least_passes || !holds(record_.passes.back())) {
    if (const Index count = std::ssize(passes_); count > 0) {
      const double gain = record_.passes.back().error_estimate / (0.85 * aim_);
      const double steps = std::max({1.0, static_cast<double>(least_passes - count),
                                     std::ceil(std::log(gain) / std::log(most_pass_gain))});
      grader_.refine(errors_, std::max(count == 1 ? first_pass_gain : least_pass_gain,
                                       std::pow(gain, 1 / steps)));
      if (triangle_count(grader_.model()) > max_mesh_triangles || count == most_passes)
        give_up("the answer does not settle on any mesh within the limits", local_ranks);
    }
    try {
      add_pass();
    } catch (const InputError& error) {
      if (passes_.empty()) throw;
      if (passes_.size() > 1 && holds(record_.passes.back())) break;
      give_up(fmt::format("a finer mesh was refused ({})", error.what()), local_ranks);
    }
    const MeshPass& pass = record_.passes.back();
    observer_.note(fmt::format("Mesh {}: {} triangles, error about {:.2g}.", passes_.size(),
                               pass.triangles, pass.error_estimate));
  }
  record_.chosen = std::ranges::find_if(record_.passes, holds) - record_.passes.begin();
  if (record_.chosen + 1 < std::ssize(passes_)) {
    observer_.note(fmt::format("Mesh {} will do: against the last, its error is about {:.2g}.",
                               record_.chosen + 1, record_.passes[record_.chosen].error_estimate));
  }
  if (!fits(model(), local_ranks)) give_up("a finer mesh would not fit in memory", local_ranks);
  record_.seconds += watch.seconds();
}

bool MeshPasses::holds_in_whole(double indicator, double frequency_hz) {
  const auto of_sample = [&] { return record_.passes[record_.chosen].error_estimate; };
  const double sampled = passes_[record_.chosen].indicator;
  const double of_whole = of_sample() * (indicator > 0 && sampled > 0 ? indicator / sampled : 1);
  record_.error_estimate = of_whole;
  if (of_whole <= record_.tolerance) return true;
  observer_.note(fmt::format(
      "In the whole array the mesh's error is about {:.2g}, at {:.9g} Hz; refining further.",
      of_whole, frequency_hz));
  // The few cells are solved at that frequency too, and must make up what they miss of the whole.
  if (std::ranges::count(frequencies_hz_, frequency_hz) == 0) {
    frequencies_hz_.push_back(frequency_hz);
    for (Index i = std::min(record_.chosen, std::ssize(passes_) - 2); i < std::ssize(passes_);
         ++i) {
      std::vector<TemplateErrors> unused;
      solve(passes_[i], i + 1 == std::ssize(passes_) ? errors_ : unused);
    }
    estimate();
  }
  aim_ = of_sample() * 0.9 * record_.tolerance / of_whole;
  return false;
}

bool MeshPasses::fits(const Model& model, int local_ranks) const {
  Observer silent;
  const Plan plan = plan_run(input_, build_structure(model, silent), local_ranks);
  return plan.memory.bytes() <= plan.memory_limit_bytes;
}

void MeshPasses::give_up(std::string_view cause, int local_ranks) const {
  std::size_t best = passes_.size() - 1;
  while (best > 0 && !fits(passes_[best].model, local_ranks)) --best;
  throw AccuracyError(
      fmt::format("{}: the mesh reached an error of about {:.2g}, with {} triangles, not the "
                  "tolerance of {:g}: "
                  "{}. Loosen the tolerance in [mesh], use fewer cells, or allow more memory.",
                  input_.name, record_.passes[best].error_estimate, record_.passes[best].triangles,
                  record_.tolerance, cause));
}

MeshPasses::Guess MeshPasses::guess() && {
  const std::vector<double>& hertz = input_.request.frequencies.values_hz;
  // A first mesh that is slow to solve is taken as it is: it is fine, or the case is refused.
  constexpr double most_flops = 1e12;
  if (const Sample first(grader_.model());
      forecast_pass(first.structure, input_).flops <= most_flops) {
    Observer silent;
    const double indicator = solve_pass(first.structure, {first.model, first.structure},
                                        {hertz.back()}, input_, errors_, silent)
                                 .indicator;
    grader_.refine(errors_,
                   std::max(square(least_pass_gain), least_mesh_factor * indicator / aim_));
  }
  // The last pass costs about as much as all before it.
  const double solves = 2.0 * std::min<Index>(std::ssize(hertz), worst_frequencies + 1);
  return {grader_.model(), solves * forecast_pass(Sample(grader_.model()).structure, input_).flops};
}

}  // namespace ninefold
