#include "drivers/cluster.hpp"

#include <gtest/gtest.h>

#include <fstream>
#include <sstream>
#include <stdexcept>

// Several ranks are tested through the command, in test_cluster.py.
namespace ninefold {
namespace {

TEST(Cluster, WithoutALauncherWorksAloneAndLoadsNoMpi) {
  Cluster cluster;
  cluster.join();
  EXPECT_EQ(cluster.size(), 1);
  EXPECT_EQ(cluster.broadcast("text"), "text");
  EXPECT_THROW(cluster.together([] { throw std::domain_error("as it was"); }), std::domain_error);

  std::stringstream libraries;
  libraries << std::ifstream("/proc/self/maps").rdbuf();
  EXPECT_NE(libraries.str().find("libc."), std::string::npos);
  EXPECT_EQ(libraries.str().find("ninefold_mpi"), std::string::npos);
}

}  // namespace
}  // namespace ninefold
