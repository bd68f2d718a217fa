#include "drivers/launcher.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

namespace ninefold {
namespace {

/// The innermost launcher, for mpirun passes on the variables of a Slurm job around it.
std::optional<Launch> innermost_launch(const Environment& environment) {
  const auto has = [&](const char* name) { return environment.contains(name); };
  const auto number = [&](const char* name) {
    return has(name) ? static_cast<int>(std::strtol(environment.at(name).c_str(), nullptr, 10)) : 0;
  };
  const auto counted = [&](const char* size, const char* rank, bool serves_mpi = true) {
    return Launch{number(rank), std::max(number(size), 1), serves_mpi};
  };
  if (has("OMPI_COMM_WORLD_SIZE") && has("OMPI_COMM_WORLD_RANK"))
    return counted("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK");

  // Hydra, of MPICH and Intel MPI, counts only this machine's ranks with -pmi-port.
  const int hydra_ranks = number("MPI_LOCALNRANKS");
  if (has("PMI_PORT") && has("PMI_ID"))
    return Launch{number("PMI_ID"), hydra_ranks > 1 ? hydra_ranks : 0};

  // A command typed into the shell of `srun --pty` inherits the variables of the step's first task.
  if (hydra_ranks == 0 && has("SLURM_PTY_PORT") && number("SLURM_PROCID") == 0 &&
      number("SLURM_TASK_PID") != getpid())
    return {};
  if (has("PMI_SIZE") && has("PMI_RANK")) return counted("PMI_SIZE", "PMI_RANK");

  // The variable with the server's address ends in the version of PMIx.
  const bool pmix = has("PMIX_RANK") && std::ranges::any_of(environment, [](const auto& entry) {
                      return entry.first.starts_with("PMIX_SERVER_URI");
                    });
  // sbatch sets SLURM_NTASKS and SLURM_PROCID for its one script, but nothing of a step.
  if (has("SLURM_STEP_NUM_TASKS") && has("SLURM_PROCID"))
    return counted("SLURM_STEP_NUM_TASKS", "SLURM_PROCID", pmix);
  if (pmix) return Launch{number("PMIX_RANK")};
  return {};
}

}  // namespace

Environment process_environment() {
  Environment environment;
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
    const std::string text = *entry;
    const std::size_t equals = text.find('=');
    environment.emplace(text.substr(0, equals), text.substr(equals + 1));
  }
  return environment;
}

std::optional<Launch> find_launch(const Environment& environment) {
  if (environment.contains("NINEFOLD_ALONE")) return {};
  const auto launch = innermost_launch(environment);
  return launch && launch->ranks == 1 ? std::nullopt : launch;
}

void refuse_launch(const std::string& cause_and_remedy) {
  throw std::runtime_error(
      "a launcher started several ranks, but " + cause_and_remedy +
      " If each rank has a job and a folder of its own, set NINEFOLD_ALONE=1.");
}

}  // namespace ninefold
