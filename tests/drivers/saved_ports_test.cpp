#include <gtest/gtest.h>
#include <unistd.h>

#include "drivers/solve_frequency.hpp"
#include "files/results/saved_ports.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"

namespace ninefold::test {
namespace {

namespace fs = std::filesystem;

struct Stopped {};

/// Stops the work once some share of the ports is solved.
struct Stopper final : Observer {
  double share = 2;
  std::string notes;

  void note(std::string_view text) override { notes += text; }
  void progress(std::string_view phase, double fraction) override {
    if (phase == "Solving the ports" && fraction > share) throw Stopped();
  }
};

/// Stops a run after these batches, damages the second, and resumes it.
void expect_resumed(Model model, const std::map<Index, Index>& batches, const std::string& note) {
  Case input{.model = std::move(model), .solver = {.method = Method::gmres}};
  input.request.frequencies.values_hz = {1.3e8};
  input.request.excitations = {{.source = Steering{{0.4, 0.2}}}, {.source = PlaneWave{}}};
  input.request.monostatic = {{20}, {30}};
  const Structure structure = structure_of(input.model);
  Plan plan = plan_run(input, structure);
  const fs::path folder = fs::path(testing::TempDir()) / ("ports" + std::to_string(getpid()));
  fs::create_directories(folder);
  const auto job = [&](const char* name) {
    return FrequencyJob{structure, plan, 1.3e8, folder, folder / name};
  };
  Stopper stopper;
  const Plan planned = plan;
  plan.mirrors.clear();
  solve_frequency(job("plain.h5"), stopper);
  plan = planned;

  plan.saves_batches = true;
  stopper.share = 0.6;
  EXPECT_THROW(solve_frequency(job("resumed.h5"), stopper), Stopped);
  const SavedPorts saved(folder / "resumed.h5");
  ASSERT_EQ(saved.batches(), batches);
  fs::resize_file(saved.file(std::next(batches.begin())->first, std::next(batches.begin())->second),
                  5000);
  stopper.share = 2;
  solve_frequency(job("resumed.h5"), stopper);
  EXPECT_NE(stopper.notes.find(note), std::string::npos) << stopper.notes;
  EXPECT_FALSE(fs::exists(saved.modes_file()));

  const StoredSolution plain(h5::Group::open(folder / "plain.h5"), structure),
      resumed(h5::Group::open(folder / "resumed.h5"), structure);
  const auto expect_alike = [](const Matrix& own, const Matrix& right) {
    EXPECT_LT(largest_difference(own, right), 2e-4 * largest_entry(right));
  };
  expect_alike(resumed.s(), plain.s());
  expect_alike(resumed.excitation_currents(0, 2), plain.excitation_currents(0, 2));
  expect_alike(resumed.monostatic(), plain.monostatic());
  expect_alike(resumed.ports().amplitudes.get(0, std::ssize(structure.ports), Op::none),
               plain.ports().amplitudes.get(0, std::ssize(structure.ports), Op::none));
  fs::remove_all(folder);
}

TEST(SavedPorts, AStoppedFrequencyGoesOnFromItsWholeBatches) {
  expect_resumed(connected_array({6, 5}), {{0, 7}, {7, 7}, {14, 7}}, "14 of the 30 ports");
}

TEST(SavedPorts, ABatchHoldsTheMirrorImagesOfItsPorts) {
  expect_resumed(symmetric_array({8, 10}), {{0, 8}, {16, 8}}, "32 of the 80 ports");
}

}  // namespace
}  // namespace ninefold::test
