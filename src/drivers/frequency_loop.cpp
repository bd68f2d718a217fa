#include "drivers/frequency_loop.hpp"

#include <fmt/format.h>

#include <numeric>

#include "analysis/adaptive_sweep.hpp"
#include "analysis/network.hpp"
#include "core/format.hpp"
#include "core/progress.hpp"
#include "drivers/broadcast.hpp"
#include "drivers/solve_frequency.hpp"
#include "files/results/saved_samples.hpp"
#include "strategy/lending.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

std::string format_frequency(double hertz) {
  return hertz >= 1e9 ? fmt::format("{:.6g} GHz", hertz / 1e9)
                      : fmt::format("{:.6g} MHz", hertz / 1e6);
}

fs::path claims_of(const RunContext& context) { return context.work.scratch() / "claims"; }

class FrequencyLoop {
 public:
  explicit FrequencyLoop(const RunContext& context)
      : context_(context), frequencies_(context.plan.request.frequencies) {
    context.on_first_rank([&] {
      fs::remove_all(claims_of(context));
      fs::create_directory(claims_of(context));
      saved_ = context.checkpoints.open(std::ssize(frequencies_.values_hz), context.observer);
    });
    saved_ = context.cluster.broadcast(saved_);
  }

  Sweep run() && {
    if (frequencies_.sweep_tolerance && context_.structure.periodicity) {
      run_interpolated();
    } else if (frequencies_.sweep_tolerance) {
      run_adaptive();
    } else {
      std::vector<Index> all(frequencies_.values_hz.size());
      std::iota(all.begin(), all.end(), 0);
      solve(all);
    }
    std::ranges::sort(sweep_.solved);
    return std::move(sweep_);
  }

 private:
  /// An infinite array is solved at every frequency, and its CellSolver fills only at some.
  void run_interpolated() {
    solve(interpolation_order(frequencies_.values_hz));
    context_.on_first_rank([&] {
      Index filled = 0;
      for (const Index index : sweep_.solved) {
        const StoredCell cell = context_.solution(index).cell();
        filled += cell.sweep_error() ? 0 : 1;
        sweep_.error_estimate =
            std::max(sweep_.error_estimate, cell.error_estimate() + cell.sweep_error().value_or(0));
      }
      note_sweep(filled);
    });
  }

  void note_sweep(Index solved) const {
    context_.observer.note(fmt::format("The sweep holds to {:.1e} from {} of {} frequencies.",
                                       sweep_.error_estimate, solved,
                                       frequencies_.values_hz.size()));
  }

  void run_adaptive() {
    std::optional<AdaptiveSweep> sampler;
    context_.on_first_rank([&] {
      std::vector<Vec3> positions(context_.structure.ports.size());
      std::ranges::transform(context_.structure.ports, positions.begin(), &Gap::position);
      sampler.emplace(frequencies_.values_hz, *frequencies_.sweep_tolerance,
                      context_.plan.solver.tolerance, frequencies_.pinned, std::move(positions),
                      context_.observer);
    });
    std::vector<Index> round;
    do {
      solve(round);
      context_.on_first_rank([&] {
        for (const Index index : round) {
          Matrix s = context_.solution(index).s();
          symmetrise(s);
          sampler->add(index, std::move(s));
        }
        round = sampler->next(context_.cluster.size());
        sweep_.error_estimate = sampler->error_estimate();
      });
      round = broadcast(context_.cluster, round);
    } while (!round.empty());
    context_.on_first_rank([&] {
      note_sweep(std::ssize(sweep_.solved));
      sweep_.s = sampler->finish();
    });
  }

  /// Only those of an earlier round lend their samples, so that an answer depends neither on which
  /// rank comes first nor on where a run was resumed.
  void solve(std::vector<Index> indices) {
    if (!context_.plan.lends_samples()) return solve_round(indices);
    std::vector<Index> first;
    context_.on_first_rank(
        [&] { first = lending_.first_of(indices, std::max(2, context_.cluster.size())); });
    first = broadcast(context_.cluster, first);
    std::erase_if(indices, [&](Index index) { return std::ranges::binary_search(first, index); });
    for (const std::vector<Index>& round : {first, indices}) {
      solve_round(round);
      for (const Index index : round) {
        if (has_samples(context_.checkpoints.file(index))) lending_.add(index);
      }
    }
  }

  void solve_round(const std::vector<Index>& indices) {
    std::vector<Index> missing;
    std::ranges::copy_if(indices, std::back_inserter(missing),
                         [&](Index index) { return saved_[index] == 0; });
    sweep_.effort.frequencies_resumed += std::ssize(indices) - std::ssize(missing);
    sweep_.solved.insert(sweep_.solved.end(), indices.begin(), indices.end());
    if (frequencies_.values_hz.size() == 1 && !missing.empty() && context_.cluster.size() > 1 &&
        !context_.structure.periodicity) {
      solve_frequency(job(missing[0]), context_.cluster, context_.observer);
      context_.on_first_rank([&] { record(missing[0], true); });
      return;
    }
    context_.cluster.together([&] { solve_unclaimed(missing); });
    context_.on_first_rank([&] {
      for (const Index index : awaited_) record(index, false);
    });
    awaited_.clear();
  }

  /// Solves each of the frequencies that no other rank has taken by then.
  void solve_unclaimed(const std::vector<Index>& indices) {
    try {
      for (const Index index : indices) solve_or_await(index);
    } catch (...) {
      // The other ranks then stop after the frequency that they have in hand.
      std::error_code ignored;
      for (const Index index : indices) fs::create_directory(claim_of(index), ignored);
      throw;
    }
  }

  void solve_or_await(Index index) {
    if (!claim(index)) {
      awaited_.push_back(index);
      return;
    }
    solve_frequency(job(index), context_.observer);
    if (context_.cluster.rank() != 0) return;
    std::erase_if(awaited_, [&](Index other) {
      const bool is_solved = fs::exists(context_.checkpoints.file(other));
      if (is_solved) record(other, false);
      return is_solved;
    });
    record(index, true);
  }

  [[nodiscard]] FrequencyJob job(Index index) const {
    std::vector<fs::path> lenders;
    for (const Index lender : lending_.lenders_of(index))
      lenders.push_back(context_.checkpoints.file(lender));
    return {context_.structure,
            context_.plan,
            frequencies_.values_hz[index],
            context_.work.scratch(),
            context_.checkpoints.file(index),
            context_.indicator,
            context_.cell,
            std::move(lenders)};
  }

  [[nodiscard]] fs::path claim_of(Index index) const {
    return claims_of(context_) / std::to_string(index);
  }

  /// Frequencies differ in cost, so each goes to the first rank that comes free. Only one can make
  /// its folder, on a network file system too.
  [[nodiscard]] bool claim(Index index) const {
    return context_.cluster.size() == 1 || fs::create_directory(claim_of(index));
  }

  /// Counts the time of a new solution if it was this rank's, and tells how far the run has come.
  void record(Index index, bool own) {
    const SolveStatistics statistics = context_.solution(index).statistics();
    if (own) {
      sweep_.effort.fill_seconds += statistics.fill_seconds;
      sweep_.effort.solve_seconds += statistics.solve_seconds;
    }
    const Index done = ++new_solutions_ + sweep_.effort.frequencies_resumed;
    const Index all = std::ssize(frequencies_.values_hz);
    // Many quick frequencies get a line now and then.
    if (context_.plan.solves > 50 && watch_.seconds() < last_note_s_ + 2 && done < all) return;
    last_note_s_ = watch_.seconds();
    std::string outlook;
    if (frequencies_.sweep_tolerance && !context_.structure.periodicity) {
      outlook = fmt::format(" Solve {} of the sweep", done);
      const bool estimated = sweep_.error_estimate > 0 && std::isfinite(sweep_.error_estimate);
      outlook +=
          estimated ? fmt::format(", whose error was about {:.1e}.", sweep_.error_estimate) : ".";
    } else if (done < all) {
      const Index ranks = context_.cluster.size(), rounds = (new_solutions_ + ranks - 1) / ranks;
      outlook = fmt::format(" {} of {}, {} to go.", done, all,
                            format_duration(last_note_s_ * (all - done) / (rounds * ranks)));
    }
    context_.observer.note(fmt::format(
        "Solved {} in {} ({}{}, error about {:.1e}).{}",
        format_frequency(frequencies_.values_hz[index]),
        format_duration(statistics.fill_seconds + statistics.solve_seconds),
        name_of(statistics.method), statistics.has_lent_basis ? ", in its neighbours' basis" : "",
        statistics.error_estimate, outlook));
  }

  const RunContext& context_;
  const Frequencies& frequencies_;
  Lending lending_{frequencies_.values_hz, context_.plan.solver.tolerance};
  std::string saved_;
  std::vector<Index> awaited_;  ///< taken by other ranks, and not yet recorded
  Sweep sweep_;
  Stopwatch watch_;
  double last_note_s_ = 0;
  Index new_solutions_ = 0;
};

}  // namespace

Sweep solve_frequencies(const RunContext& context) { return FrequencyLoop(context).run(); }

}  // namespace ninefold
