#include "drivers/cluster.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <sstream>
#include <stdexcept>

#include "drivers/launcher.hpp"
#include "ninefold/observer.hpp"

// Several ranks are tested through the command, in test_cluster.py.
namespace ninefold {
namespace {

TEST(Cluster, WithoutALauncherWorksAloneAndLoadsNoMpi) {
  Cluster cluster;
  Observer silent;
  cluster.join(silent);
  EXPECT_EQ(cluster.size(), 1);
  EXPECT_EQ(cluster.broadcast("text"), "text");
  EXPECT_THROW(cluster.together([] { throw std::domain_error("as it was"); }), std::domain_error);

  std::stringstream libraries;
  libraries << std::ifstream("/proc/self/maps").rdbuf();
  EXPECT_NE(libraries.str().find("libc."), std::string::npos);
  EXPECT_EQ(libraries.str().find("ninefold_mpi"), std::string::npos);
}

/// From "NAME=value ...", where the last of a name counts.
Environment environment_of(const std::string& variables) {
  Environment environment;
  std::istringstream words(variables);
  for (std::string name, value; std::getline(words >> std::ws, name, '=') >> value;)
    environment[name] = value;
  return environment;
}

std::string launch_in(const std::string& variables) {
  const auto launch = find_launch(environment_of(variables));
  if (!launch) return "alone";
  return std::to_string(launch->rank) + " of " + std::to_string(launch->ranks) +
         (launch->serves_mpi ? "" : " without PMI");
}

const std::string sbatch = "SLURM_JOB_ID=7 SLURM_NTASKS=4 SLURM_PROCID=0 SLURM_TASK_PID=1 ",
                  srun = sbatch + "SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 ",
                  pmi = "PMI_FD=9 PMI_RANK=0 PMI_SIZE=4 ",
                  pmix = "PMIX_NAMESPACE=job PMIX_RANK=0 PMIX_SERVER_URI41=server ",
                  hydra = "MPI_LOCALNRANKS=2 PMI_FD=6 PMI_RANK=1 PMI_SIZE=2 ",
                  open_mpi = pmix + "OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=3 ";

TEST(Launcher, StrayVariablesAndJobsOfOneRankAreAlone) {
  for (const std::string& variables :
       {std::string(), std::string("PMIX_RANK=3 PMI_SIZE=4 OMPI_COMM_WORLD_SIZE=2"), sbatch,
        srun + pmix + "SLURM_STEP_NUM_TASKS=1", srun + hydra + "PMI_RANK=0 PMI_SIZE=1",
        srun + open_mpi + "OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1", hydra + "PMI_SIZE=many",
        open_mpi + "NINEFOLD_ALONE=1"})
    EXPECT_EQ(launch_in(variables), "alone") << variables;
}

TEST(Launcher, FindsTheInnermost) {
  EXPECT_EQ(launch_in(srun + "SLURM_PROCID=2"), "2 of 4 without PMI");
  EXPECT_EQ(launch_in(srun + pmi), "0 of 4");
  EXPECT_EQ(launch_in(srun + pmix), "0 of 4");
  EXPECT_EQ(launch_in(srun + hydra), "1 of 2");
  EXPECT_EQ(launch_in(srun + pmi + open_mpi), "1 of 3");
  EXPECT_EQ(launch_in(pmix + "PMIX_RANK=5"), "5 of 0");
  EXPECT_EQ(launch_in("MPI_LOCALNRANKS=2 PMI_ID=0 PMI_PORT=host:1"), "0 of 2");
  EXPECT_EQ(launch_in("MPI_LOCALNRANKS=1 PMI_ID=1 PMI_PORT=host:1"), "1 of 0");
}

TEST(Launcher, TakesTheIdOfTheInnermost) {
  const auto id_in = [](const std::string& variables) {
    return find_launch(environment_of(variables)).value_or(Launch{.id = "alone"}).id;
  };
  EXPECT_EQ(id_in(srun), "7.0.0");
  EXPECT_EQ(id_in(srun + pmi + "SLURM_STEP_ID=3 SLURM_RESTART_COUNT=1"), "7.3.1");
  EXPECT_EQ(id_in(srun + open_mpi), "job");
  EXPECT_EQ(id_in(srun + hydra + "I_MPI_HYDRA_UUID=c425"), "c425");
  EXPECT_EQ(id_in(srun + hydra), "");
}

TEST(Launcher, TellsTheShellOfAnInteractiveStepFromItsTasks) {
  const std::string shell = srun + pmi + "SLURM_PTY_PORT=1 ";
  EXPECT_EQ(launch_in(shell), "alone");
  EXPECT_EQ(launch_in(shell + hydra), "1 of 2");
  EXPECT_EQ(launch_in(shell + open_mpi), "1 of 3");
  EXPECT_EQ(launch_in(shell + "SLURM_TASK_PID=" + std::to_string(getpid())), "0 of 4");
}

}  // namespace
}  // namespace ninefold
