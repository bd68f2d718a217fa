#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <fstream>

#include "core/control_group.hpp"
#include "core/openblas.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// A folder that stands for the root of the file system.
class ControlGroup : public testing::Test {
 protected:
  void TearDown() override { fs::remove_all(root); }

  void write(const fs::path& file, const char* text) const {
    fs::create_directories((root / file).parent_path());
    std::ofstream(root / file) << text;
  }

  fs::path root = fs::temp_directory_path() / ("ninefold-cgroup-" + std::to_string(getpid()));
};

TEST_F(ControlGroup, Version2TakesTheLeastLimitOnThePath) {
  write("proc/self/cgroup", "0::/job/step:1\n");
  write("sys/fs/cgroup/job/step:1/cpu.max", "max 100000\n");
  write("sys/fs/cgroup/job/step:1/memory.max", "max\n");
  EXPECT_TRUE(std::isinf(control_group_cores(root)));
  EXPECT_TRUE(std::isinf(control_group_memory_bytes(root)));

  write("sys/fs/cgroup/cpu.max", "800000 100000\n");
  write("sys/fs/cgroup/job/cpu.max", "75000 50000\n");
  write("sys/fs/cgroup/other/cpu.max", "1000 100000\n");
  write("sys/fs/cgroup/job/step:1/memory.max", "4000000000\n");
  EXPECT_EQ(control_group_cores(root), 1.5);
  EXPECT_EQ(control_group_memory_bytes(root), 4e9);
}

TEST_F(ControlGroup, Version1InAContainerThatSeesOnlyItsOwnGroup) {
  write("proc/self/cgroup", "5:cpuset:/set\n4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n0::/\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  write("sys/fs/cgroup/cpu/set/cpu.cfs_quota_us", "1\n");
  EXPECT_TRUE(std::isinf(control_group_cores(root)));

  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "300000\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000000\n");
  EXPECT_EQ(control_group_cores(root), 3);
  EXPECT_EQ(control_group_memory_bytes(root), 2e9);
}

TEST(SlowBlas, NamesTheKernelsThatTheProcessorCouldUse) {
  const auto advises = [](const char* core, VectorSet offered, const std::string& remedy) {
    return slow_blas_warning(core, offered, true).find("CORETYPE=" + remedy) != std::string::npos;
  };
  EXPECT_TRUE(advises("Prescott", VectorSet::avx512, "SkylakeX"));
  EXPECT_TRUE(advises("Zen", VectorSet::avx512, "SkylakeX"));
  EXPECT_TRUE(advises("Sandybridge", VectorSet::avx2, "Haswell"));
  EXPECT_TRUE(advises("Nehalem", VectorSet::avx, "Sandybridge"));

  // A build for one processor, which gives its name in capitals, ignores the variable.
  const std::string fixed = slow_blas_warning("CORE2", VectorSet::avx2, false);
  EXPECT_NE(fixed.find("Install"), std::string::npos);
  EXPECT_EQ(fixed.find("CORETYPE"), std::string::npos);
}

TEST(SlowBlas, IsSilentAboutKernelsThatFitAndNamesThatItDoesNotKnow) {
  EXPECT_EQ(slow_blas_warning("Zen", VectorSet::avx2, true), "");
  EXPECT_EQ(slow_blas_warning("Prescott", VectorSet::older, true), "");
  for (const char* core : {"SkylakeX", "Cooperlake", "SapphireRapids", "Zen9", ""})
    EXPECT_EQ(slow_blas_warning(core, VectorSet::avx512, true), "") << core;
}

}  // namespace
}  // namespace ninefold
