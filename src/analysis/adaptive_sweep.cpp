#include "analysis/adaptive_sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>
#include <span>
#include <stdexcept>

#include "analysis/loewner.hpp"
#include "analysis/network.hpp"
#include "case/solver_options.hpp"
#include "core/parallel.hpp"
#include "core/progress.hpp"

namespace ninefold {
namespace {

/// The error is taken to be this many times the disagreement between models.
constexpr double safety = 2;

/// More samples than this are spread over several models, which share `overlap` at each end.
constexpr Index most_in_a_model = 40, overlap = 8;

/// With more ports than this, a few frequencies between each two samples are looked at first, and
/// all only once those are good.
constexpr Index most_ports_in_full = 16, probes_per_gap = 4;

using Indices = std::vector<Index>;  ///< in the list of frequencies

/// How many frequencies a thread gives to a model at once.
Index chunk_for(Index ports) { return ports > most_ports_in_full ? 8 : 64; }

}  // namespace

struct AdaptiveSweep::State {
  std::vector<double> frequencies_hz;
  double tolerance, sample_tolerance;
  Indices pinned;
  std::vector<Vec3> port_positions;
  Observer* observer;

  std::map<Index, Matrix> samples;
  std::map<Index, Matrix> predictions;         ///< of the samples that were asked for
  double prediction_error = Bounds::infinity;  ///< the largest in the last round
  double estimate = Bounds::infinity;

  /// A model, and the first and last frequency that it serves.
  struct Span {
    LoewnerModel model;
    Index first, last;
  };
  std::vector<Span> spans;  ///< empty when out of date

  [[nodiscard]] Index count() const { return std::ssize(frequencies_hz); }

  [[nodiscard]] Indices solved() const {
    Indices indices;
    for (const auto& [index, sample] : samples) indices.push_back(index);
    return indices;
  }

  /// The frequencies not solved: at most `most` between each two samples, evenly spread.
  [[nodiscard]] Indices unsolved(Index most) const {
    const Indices ends = solved();
    Indices indices;
    for (std::size_t gap = 1; gap < ends.size(); ++gap) {
      const Index width = ends[gap] - ends[gap - 1], taken = std::min(most, width - 1);
      for (Index i = 1; i <= taken; ++i) indices.push_back(ends[gap - 1] + i * width / (taken + 1));
    }
    return indices;
  }

  [[nodiscard]] std::vector<double> frequencies_of(std::span<const Index> indices) const {
    std::vector<double> hz;
    for (const Index index : indices) hz.push_back(frequencies_hz[index]);
    return hz;
  }

  void build_models() {
    if (!spans.empty()) return;
    const Indices ends = solved();
    const Index gaps = std::ssize(ends) - 1, reach = most_in_a_model - 2 * overlap - 1;
    const Index pieces = gaps < most_in_a_model ? 1 : (gaps + reach - 1) / reach;
    for (Index piece = 0; piece < pieces; ++piece) {
      const Index first = piece * gaps / pieces, last = (piece + 1) * gaps / pieces;
      if (ends[last] - ends[first] == last - first) continue;
      const std::span used(ends.begin() + std::max<Index>(first - overlap, 0),
                           ends.begin() + std::min(last + overlap, gaps) + 1);
      std::vector<ConstMatrixView> views;
      for (const Index index : used) views.push_back(samples.at(index));
      spans.push_back({{frequencies_of(used), views, port_positions}, ends[first], ends[last]});
    }
  }

  using Visit = std::function<void(const LoewnerModel&, std::span<const Index>)>;

  /// Hands rising, unsolved frequencies to their models, a few at a time and on all threads.
  void visit(const Indices& indices, const Visit& body) {
    build_models();
    const Index chunk = chunk_for(std::ssize(port_positions));
    Progress progress(*observer, "sweep model", std::ssize(indices));
    for (const Span& span : spans) {
      const std::span served(std::ranges::lower_bound(indices, span.first),
                             std::ranges::upper_bound(indices, span.last));
      parallel_ranges(std::ssize(served), chunk, [&](Index first, Index last) {
        body(span.model, served.subspan(first, last - first));
        progress.advance(last - first);
      });
    }
    progress.finish();
  }

  /// The estimated error at these frequencies; zero at the others.
  [[nodiscard]] std::vector<double> errors_at(const Indices& indices) {
    std::vector<double> errors(count());
    visit(indices, [&](const LoewnerModel& model, std::span<const Index> some) {
      const std::vector<double> values = model.disagreement(frequencies_of(some));
      for (std::size_t i = 0; i < some.size(); ++i) errors[some[i]] = safety * values[i];
    });
    return errors;
  }

  /// Adds to `round` a frequency in the widest gap in frequency, until it has `size` or all are
  /// taken. It is off the middle, since even steps would miss a ripple of their own period.
  void fill_gaps(std::set<Index>& round, Index size) const {
    std::set<Index> taken = round;
    for (const Index index : solved()) taken.insert(index);
    while (std::ssize(round) < size && std::ssize(taken) < count()) {
      Index low = 0, high = 0, previous = 0;
      const auto width = [&](Index a, Index b) { return frequencies_hz[b] - frequencies_hz[a]; };
      for (const Index index : taken) {
        // Of gaps that are equal but for rounding, the highest is taken.
        if (index - previous > 1 && width(previous, index) > 0.999 * width(low, high)) {
          low = previous;
          high = index;
        }
        previous = index;
      }
      const Index index = index_of(frequencies_hz[low] + 0.44 * width(low, high));
      const Index inside = std::clamp(index, low + 1, high - 1);
      round.insert(inside);
      taken.insert(inside);
    }
  }

  [[nodiscard]] Index index_of(double hz) const {
    return std::min(std::ranges::lower_bound(frequencies_hz, hz) - frequencies_hz.begin(),
                    count() - 1);
  }

  /// What is missing of the pinned frequencies and of a first spread, closer towards the band's
  /// ends.
  [[nodiscard]] std::set<Index> opening() const {
    std::set<Index> round(pinned.begin(), pinned.end());
    round.insert({0, count() - 1});
    const double low = frequencies_hz.front(), high = frequencies_hz.back();
    for (Index i = 1; i + 1 < first_round; ++i) {
      const double t = static_cast<double>(i) / (first_round - 1);
      round.insert(index_of(low + (high - low) * (t + square(std::sin(t * pi / 2))) / 2));
    }
    std::erase_if(round, [&](Index index) { return samples.contains(index); });
    return round;
  }

  /// The worst frequency between each two samples, worst first. The very worst is always among
  /// them, the others where they miss the tolerance.
  [[nodiscard]] std::set<Index> worst_frequencies(const std::vector<double>& errors,
                                                  Index size) const {
    const Indices ends = solved();
    Indices peaks;
    for (std::size_t gap = 1; gap < ends.size(); ++gap) {
      if (ends[gap] - ends[gap - 1] < 2) continue;
      const auto inside = errors.begin() + ends[gap - 1] + 1;
      peaks.push_back(std::max_element(inside, errors.begin() + ends[gap]) - errors.begin());
    }
    std::ranges::stable_sort(peaks, std::greater(), [&](Index index) { return errors[index]; });
    std::set<Index> round;
    for (const Index index : peaks) {
      if (round.empty() || (std::ssize(round) < size && errors[index] > tolerance)) {
        round.insert(index);
      }
    }
    return round;
  }

  void warn_of_gain(const std::vector<double>& gains) const {
    constexpr int most_listed = 5;
    const auto active = [&](Index at) { return at < count() && gains[at] > 1 + sample_tolerance; };
    std::string bands;
    int listed = 0;
    for (Index first = 0; first < count(); ++first) {
      if (!active(first)) continue;
      Index last = first;
      while (active(last + 1)) ++last;
      if (++listed <= most_listed) {
        bands += fmt::format("{}{:.6g}", listed > 1 ? ", " : "", frequencies_hz[first] / 1e9);
        if (last > first) bands += fmt::format(" to {:.6g}", frequencies_hz[last] / 1e9);
      }
      first = last;
    }
    if (listed == 0) return;
    observer->warning(fmt::format(
        "the sweep's model is not passive at {} GHz{}: the largest singular value of S exceeds 1 "
        "by up to {:.2g}. If that matters, as in a transient circuit simulation, lower "
        "frequency.tolerance.",
        bands,
        listed > most_listed ? fmt::format(" and in {} more bands", listed - most_listed) : "",
        std::ranges::max(gains) - 1));
  }
};

Index AdaptiveSweep::most_modelled(Index ports, Index frequencies) {
  // An estimate compares two fits at each frequency in hand; the end holds one at all of them.
  return std::max(frequencies, 2 * std::min(frequencies, chunk_for(ports) * thread_count()));
}

double AdaptiveSweep::sample_tolerance(double tolerance, double solver_tolerance) {
  return std::min(solver_tolerance, std::max(tolerance / 10, min_tolerance));
}

AdaptiveSweep::AdaptiveSweep(std::vector<double> frequencies_hz, double tolerance,
                             double solver_tolerance, std::vector<Index> pinned,
                             std::vector<Vec3> port_positions, Observer& observer)
    : state_(std::make_unique<State>(std::move(frequencies_hz), tolerance,
                                     sample_tolerance(tolerance, solver_tolerance),
                                     std::move(pinned), std::move(port_positions), &observer)) {
  if (state_->frequencies_hz.empty() || state_->port_positions.empty()) {
    throw std::logic_error("an adaptive sweep needs frequencies and ports");
  }
}

AdaptiveSweep::~AdaptiveSweep() = default;

std::vector<Index> AdaptiveSweep::next(int workers) {
  State& sweep = *state_;
  const Index solved = std::ssize(sweep.samples);
  if (solved == sweep.count()) {
    sweep.estimate = 0;
    return {};
  }
  // A sweep that needs very many samples takes more at once, to build fewer models.
  const Index size = std::max<Index>({2, workers, solved / most_in_a_model * 4});
  std::set<Index> round = sweep.opening();
  if (!round.empty() || solved < first_round) {
    sweep.fill_gaps(round, std::max(first_round - solved, size));
    return {round.begin(), round.end()};
  }

  std::vector<double> errors;
  const auto holds_at = [&](Index most) {
    errors = sweep.errors_at(sweep.unsolved(most));
    sweep.estimate = std::max(sweep.prediction_error, std::ranges::max(errors));
    return sweep.estimate <= sweep.tolerance;
  };
  const bool few_ports = std::ssize(sweep.port_positions) <= most_ports_in_full;
  if ((few_ports || holds_at(probes_per_gap)) && holds_at(sweep.count())) return {};

  round = sweep.worst_frequencies(errors, size);
  sweep.fill_gaps(round, size);
  Indices indices(round.begin(), round.end());
  sweep.predictions.clear();
  for (const Index index : indices) sweep.predictions[index];
  sweep.visit(indices, [&](const LoewnerModel& model, std::span<const Index> some) {
    std::vector<Matrix> s = model.evaluate(sweep.frequencies_of(some));
    for (std::size_t i = 0; i < s.size(); ++i) sweep.predictions.at(some[i]) = std::move(s[i]);
  });
  sweep.prediction_error = 0;
  sweep.spans.clear();
  return indices;
}

void AdaptiveSweep::add(Index index, Matrix s) {
  State& sweep = *state_;
  const Index ports = std::ssize(sweep.port_positions);
  if (index < 0 || index >= sweep.count() || s.rows() != ports || s.cols() != ports) {
    throw std::logic_error("a sample does not fit its sweep");
  }
  if (const auto predicted = sweep.predictions.extract(index)) {
    for (Index i = 0; i < s.size(); ++i) {
      sweep.prediction_error =
          std::max(sweep.prediction_error, std::abs(predicted.mapped().data()[i] - s.data()[i]));
    }
  }
  sweep.samples[index] = std::move(s);
  sweep.spans.clear();
}

double AdaptiveSweep::error_estimate() const { return state_->estimate; }

std::vector<Matrix> AdaptiveSweep::finish() {
  State& sweep = *state_;
  std::vector<Matrix> all(sweep.count());
  std::vector<double> gains(sweep.count());
  if (const Indices indices = sweep.unsolved(sweep.count()); !indices.empty()) {
    sweep.visit(indices, [&](const LoewnerModel& model, std::span<const Index> some) {
      std::vector<Matrix> s = model.evaluate(sweep.frequencies_of(some));
      for (std::size_t i = 0; i < s.size(); ++i) {
        gains[some[i]] = largest_wave_gain(s[i]);
        all[some[i]] = std::move(s[i]);
      }
    });
  }
  sweep.spans.clear();
  for (const auto& [index, sample] : sweep.samples) all[index] = sample;
  sweep.warn_of_gain(gains);
  return all;
}

}  // namespace ninefold
