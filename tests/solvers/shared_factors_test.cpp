#include <gtest/gtest.h>

#include <fstream>
#include <future>

#include "core/shared_jobs.hpp"
#include "support/matrices.hpp"
#include "support/models.hpp"
#include "support/systems.hpp"

namespace ninefold::test {
namespace {

namespace fs = std::filesystem;

class Sharing : public testing::Test {
 protected:
  void SetUp() override { fs::remove_all(folder); }
  void TearDown() override { fs::remove_all(folder); }

  [[nodiscard]] std::vector<fs::path> results() const {
    std::vector<fs::path> files;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
      if (entry.is_regular_file()) files.push_back(entry.path());
    }
    return files;
  }

  fs::path folder = fs::path(testing::TempDir()) / ("sharing-" + std::to_string(getpid()));
};

TEST_F(Sharing, AJobThatFailsIsLeftToThoseWhoWait) {
  const SharedJobs mine(folder), theirs(folder);
  std::promise<void> is_begun, is_awaited;
  const auto fail = [&] {
    is_begun.set_value();
    is_awaited.get_future().wait();
    throw std::runtime_error("out of memory");
  };
  auto other = std::async(std::launch::async, [&] { return theirs.try_to_do("job", fail, {}); });
  is_begun.get_future().wait();
  EXPECT_FALSE(mine.try_to_do("job", [] { FAIL() << "done twice"; }, {}));
  std::once_flag once;
  EXPECT_FALSE(
      mine.await("job", {}, [&] { std::call_once(once, [&] { is_awaited.set_value(); }); }));
  EXPECT_THROW(other.get(), std::runtime_error);
}

TEST_F(Sharing, WithoutAFolderEachDoesAllJobs) {
  int done = 0;
  for (int rank = 0; rank < 2; ++rank)
    EXPECT_TRUE(SharedJobs(folder / "no/parent").try_to_do("job", [&] { ++done; }, {}));
  EXPECT_EQ(done, 2);
}

TEST_F(Sharing, FactorsFromAnotherProcessAreThoseOfALoneOne) {
  const Structure structure = structure_of(connected_array({5, 4}, 3));
  const System system = system_of(structure, 0.4 * speed_of_light);
  const Matrix voltages = folded(structure, random_matrix(3, structure.coefficients(), 1));
  for (const bool single_precision : {false, true}) {
    fs::remove_all(folder);
    const auto currents = [&](const System& own, const fs::path& shared) {
      Observer silent;
      const SkeletonOptions options{
          .single_precision = single_precision, .shared_folder = shared, .least_shared_box = 0};
      return (*skeletonise(own, options, silent))(voltages);
    };
    const Matrix alone = currents(system, {});
    EXPECT_EQ(largest_difference(currents(system, folder), alone), 0) << "made and written";
    EXPECT_EQ(largest_difference(currents(system, folder), alone), 0) << "read";

    const std::vector<fs::path> files = results();
    for (const fs::path& file : files) fs::resize_file(file, fs::file_size(file) - 1);
    EXPECT_EQ(largest_difference(currents(system, folder), alone), 0) << "cut short";
    for (const fs::path& file : files) std::ofstream(file, std::ios::app) << '\0';
    EXPECT_GT(largest_difference(currents(system, folder), alone), 0) << "so they were read";

    const System other = system_of(structure, 0.41 * speed_of_light);
    EXPECT_EQ(largest_difference(currents(other, folder), currents(other, {})), 0);
  }
}

}  // namespace
}  // namespace ninefold::test
