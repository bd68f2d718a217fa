#include "analysis/adaptive_sweep.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <set>
#include <string>

#include "core/parallel.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/point_dipoles.hpp"

namespace ninefold {
namespace {

using test::PointDipoles;
using test::three_to_nine_ghz;

struct Trial {
  std::function<Matrix(double)> network;
  std::vector<Vec3> positions{{}};
  std::vector<double> hz = three_to_nine_ghz(151);
  double tolerance = 1e-3, noise = 0;
  std::vector<Index> pinned;
  int workers = 1;
};

struct Outcome {
  std::vector<Index> solved;
  double error = 0, estimate = 0;
  std::string warnings;
};

Trial trial_of(const PointDipoles& dipoles) {
  return {.network = [=](double hz) { return dipoles.s(hz); }, .positions = dipoles.positions};
}

Trial one_port(const std::function<Complex(double)>& reflection) {
  return {.network = [=](double hz) {
    Matrix s(1, 1);
    s(0, 0) = reflection(hz);
    return s;
  }};
}

Outcome run(const Trial& trial) {
  test::Listener listener;
  AdaptiveSweep sweep(trial.hz, trial.tolerance, 1e-4, trial.pinned, trial.positions, listener);
  Outcome outcome;
  for (auto round = sweep.next(trial.workers); !round.empty(); round = sweep.next(trial.workers)) {
    for (const Index place : round) {
      Matrix s = trial.network(trial.hz[place]);
      const Matrix noise = test::random_matrix(s.rows(), s.cols(), place);
      for (Index i = 0; i < s.size(); ++i) s.data()[i] += trial.noise / 1.42 * noise.data()[i];
      sweep.add(place, std::move(s));
      outcome.solved.push_back(place);
    }
  }
  const std::vector<Matrix> all = sweep.finish();
  EXPECT_EQ(all.size(), trial.hz.size());
  EXPECT_EQ(std::set(outcome.solved.begin(), outcome.solved.end()).size(), outcome.solved.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const double error = test::largest_difference(all[i], trial.network(trial.hz[i]));
    outcome.error = std::max(outcome.error, error);
  }
  outcome.estimate = sweep.error_estimate();
  for (const std::string& warning : listener.warnings) outcome.warnings += warning;
  return outcome;
}

TEST(AdaptiveSweep, MeetsItsToleranceFromFewNoisySamples) {
  for (const PointDipoles& dipoles :
       {PointDipoles().add_array(1, 1), PointDipoles().add_array(2, 3),
        PointDipoles().add_array(2, 2).add_array(3, 1, 0.5), PointDipoles().add_array(14, 4)}) {
    for (const double tolerance : {1e-2, 1e-3}) {
      Trial trial = trial_of(dipoles);
      trial.tolerance = tolerance;
      trial.noise = AdaptiveSweep::sample_tolerance(tolerance, 1e-2);
      const Outcome outcome = run(trial);
      EXPECT_LE(outcome.error, tolerance) << dipoles.positions.size() << " ports";
      EXPECT_LE(outcome.estimate, tolerance);
      EXPECT_LE(outcome.solved.size(), 30U) << dipoles.positions.size() << " ports";
    }
  }
}

TEST(AdaptiveSweep, ReachesATightTolerance) {
  Trial trial = trial_of(PointDipoles().add_array(2, 2));
  trial.tolerance = 1e-5;
  const Outcome outcome = run(trial);
  EXPECT_LE(outcome.error, 1e-5);
  EXPECT_LE(outcome.solved.size(), 30U);
  EXPECT_EQ(outcome.warnings, "");
}

TEST(AdaptiveSweep, FindsANarrowResonanceFromItsTails) {
  for (const double centre_hz : {3.3e9, 4.71e9, 6.02e9, 8.5e9}) {
    Trial trial = one_port([=](double hz) {
      const Complex broad = 0.5 / Complex(1, (hz - 5e9) / 1e9);
      return broad + 0.3 / Complex(1, (hz - centre_hz) / 5e6);
    });
    trial.hz = three_to_nine_ghz(1001);
    trial.tolerance = 1e-2;
    trial.noise = 1e-5;
    EXPECT_LE(run(trial).error, 1e-2) << centre_hz;
  }
}

TEST(AdaptiveSweep, FollowsMoreRipplesThanOneModelHolds) {
  Trial trial = one_port([](double hz) {
    const Complex echo = std::polar(0.7, -2 * wavenumber(hz) * 0.75);  // 30 turns in the band
    return (0.4 + echo) / (1.0 + 0.4 * echo);
  });
  trial.hz = three_to_nine_ghz(601);
  const Outcome outcome = run(trial);
  EXPECT_LE(outcome.error, 1e-3);
  EXPECT_GT(outcome.solved.size(), 40U);
  EXPECT_LT(outcome.solved.size(), 200U);
}

TEST(AdaptiveSweep, SolvesEverythingWhereNoModelFits) {
  Trial trial = one_port([](double) { return 0; });
  trial.hz = three_to_nine_ghz(25);
  trial.noise = 0.5;
  const Outcome outcome = run(trial);
  EXPECT_EQ(outcome.solved.size(), 25U);
  EXPECT_EQ(outcome.estimate, 0);
}

TEST(AdaptiveSweep, TakesShortAndUnevenLists) {
  Trial trial = trial_of(PointDipoles().add_array(2, 1));
  for (int count = 1; count < 12; ++count) {
    trial.hz = three_to_nine_ghz(count);
    EXPECT_LE(run(trial).error, 1e-3) << count;
  }
  trial.hz.clear();
  for (int i = 0; i <= 200; ++i) trial.hz.push_back(1e8 * std::pow(100, i / 200.0));
  const Outcome outcome = run(trial);
  EXPECT_LE(outcome.error, 1e-3);
  EXPECT_LE(outcome.solved.size(), 30U);
}

TEST(AdaptiveSweep, SolvesPinnedFrequencies) {
  Trial trial = trial_of(PointDipoles().add_array(2, 1));
  trial.pinned = {77, 0, 78, 77};
  const Outcome outcome = run(trial);
  EXPECT_EQ(std::ranges::count(outcome.solved, 77), 1);
  EXPECT_EQ(std::ranges::count(outcome.solved, 78), 1);
  EXPECT_LE(outcome.error, 1e-3);
}

TEST(AdaptiveSweep, TakesOnePathForOneOrTwoWorkersAndFeedsMore) {
  Trial trial = trial_of(PointDipoles().add_array(3, 2));
  const Outcome alone = run(trial);
  trial.workers = 2;
  EXPECT_EQ(run(trial).solved, alone.solved);
  trial.workers = 7;
  const Outcome many = run(trial);
  EXPECT_EQ(many.solved.size() % 7, 0U);
  EXPECT_LE(many.error, 1e-3);
}

TEST(AdaptiveSweep, CountsTheMatricesOfEveryThread) {
  const int threads = thread_count();
  set_thread_count(2);
  EXPECT_EQ(AdaptiveSweep::most_modelled(162, 500), 500);
  set_thread_count(40);
  EXPECT_EQ(AdaptiveSweep::most_modelled(162, 500), 40 * 16);
  EXPECT_EQ(AdaptiveSweep::most_modelled(162, 100), 2 * 100);
  set_thread_count(threads);
}

TEST(AdaptiveSweep, WarnsWhereTheModelIsNotPassive) {
  // |S| is above 1 within 0.663 GHz of the peak.
  const Outcome outcome =
      run(one_port([](double hz) { return 1.2 / Complex(1, (hz - 6e9) / 1e9); }));
  EXPECT_NE(outcome.warnings.find("not passive at 5.36 to "), std::string::npos)
      << outcome.warnings;
  EXPECT_NE(outcome.warnings.find(" to 6.64 GHz"), std::string::npos) << outcome.warnings;
}

}  // namespace
}  // namespace ninefold
