// The paths that large runs take, reached on a small array by spoiling the first guess.
#include <gtest/gtest.h>

#include "strategy/strategy.hpp"
#include "support/matrices.hpp"
#include "support/messages.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

constexpr double frequency_hz = 0.5 * speed_of_light, tolerance = 1e-4;

class Routes : public testing::Test {
 protected:
  static const Structure& array() {
    static const Structure structure = structure_of(connected_array({3, 8}, 4));
    return structure;
  }

  Strategy first(Method method, Route route = Route::every_unknown) {
    listener.notes.clear();
    Strategy strategy{
        array(), frequency_hz, {method, tolerance, 0, route != Route::every_unknown}, 24, listener};
    strategy.plan.route = route;
    strategy.settings.reduced.excerpt_run = 4;
    return strategy;
  }

  /// Passes the first check of the memory, and fails each later one.
  static Strategy starved(Strategy strategy) {
    strategy.options.memory_bytes = strategy.plan.bytes = 1e6;
    return strategy;
  }

  /// Holds S against the dense solver's, and returns the first two words of each note.
  std::vector<std::string> solve(const Strategy& strategy) {
    static const Matrix exact = exact_scattering(array(), frequency_hz);
    FrequencySolver solver(strategy);
    const Matrix scattering = solver.solve_ports(0, 24);
    const SolveStatistics statistics = solver.statistics();
    EXPECT_LE(largest_difference(scattering, exact), statistics.error_estimate);
    EXPECT_LE(statistics.error_estimate, tolerance);
    EXPECT_GT(statistics.iterations, 0);
    EXPECT_GT(statistics.residual, 0);
    std::vector<std::string> starts;
    starts.reserve(listener.notes.size());
    for (const std::string& note : listener.notes)
      starts.push_back(note.substr(0, note.find(' ', note.find(' ') + 1)));
    return starts;
  }

  Listener listener;
};

using Notes = std::vector<std::string>;

TEST_F(Routes, EachHoldsAtTheFirstGuess) {
  for (const Route route : {Route::excerpt_basis, Route::sampled_basis, Route::every_unknown})
    EXPECT_EQ(solve(first(Method::direct, route)), Notes());
}

TEST_F(Routes, ALeanPlanFillsTheMatrixAgainAndKeepsItsFactorsOnDisk) {
  Strategy strategy = first(Method::direct, Route::excerpt_basis);
  strategy.plan.is_lean = true;
  strategy.plan.most_factor_bytes = 1e4;
  strategy.options.scratch_folder = testing::TempDir();
  EXPECT_EQ(solve(strategy), Notes());
  strategy.options.scratch_folder += "/no such folder";
  expect_error<std::system_error>([&] { return solve(strategy); },
                                  {"no such folder", "allow more memory"});
}

TEST_F(Routes, AFailedExcerptGivesWayToTheWholeArray) {
  Strategy strategy = first(Method::direct, Route::excerpt_basis);
  strategy.settings.reduced.excerpt_accuracy = 1e-20;
  Notes notes = solve(strategy);
  std::erase(notes, "Factorising again,");
  EXPECT_EQ(notes, Notes{"A basis"});
  strategy.settings.reduced.accuracy = 0.2;
  strategy.settings.reduced.excerpt_accuracy = 0.1;
  expect_error<AccuracyError>([&] { return solve(starved(strategy)); },
                              {"whole array need", "more memory"});
}

TEST_F(Routes, ABasisThatLacksTooMuchIsMadeLarger) {
  int larger = 0;
  for (const double looser : {6, 12, 24}) {
    Strategy strategy = first(Method::direct, Route::sampled_basis);
    strategy.settings.reduced.accuracy *= looser;
    larger += solve(strategy) == Notes{"The reduced"} ? 1 : 0;
  }
  EXPECT_GT(larger, 0);
}

TEST_F(Routes, WhereNoBasisHoldsEveryUnknownIsUsed) {
  Strategy strategy = first(Method::direct, Route::excerpt_basis);
  strategy.settings.reduced.accuracy = 0.2;
  Notes notes = solve(strategy);
  std::erase(notes, "The reduced");
  EXPECT_EQ(notes, (Notes{"A basis", "A reduced"}));
}

TEST_F(Routes, LooseFactorsAreMadeAgainUnlessMemoryIsShort) {
  for (const Method method : {Method::direct, Method::gmres}) {
    SCOPED_TRACE(name_of(method));
    Strategy strategy = first(method);
    strategy.settings.skeleton.cutoff = 100;
    const Notes notes = solve(strategy);
    EXPECT_EQ(std::set(notes.begin(), notes.end()), std::set<std::string>{"Factorising again,"});
    expect_error<AccuracyError>([&] { return solve(starved(strategy)); },
                                {"would not fit in memory"});
  }
}

TEST_F(Routes, LooseIntegralsAreMadeAgain) {
  Strategy strategy = first(Method::direct, Route::excerpt_basis);
  strategy.settings.fill.quadrature = 1e-2;
  EXPECT_EQ(solve(strategy), Notes{"The currents"});
}

}  // namespace
}  // namespace ninefold::test
