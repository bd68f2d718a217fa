#include "drivers/launcher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include "files/results/output_folder.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view claim_prefix = "launch-";

/// The innermost launcher, for mpirun passes on the variables of a Slurm job around it.
std::optional<Launch> innermost_launch(const Environment& environment) {
  const auto has = [&](const char* name) { return environment.contains(name); };
  const auto text = [&](const char* name) { return has(name) ? environment.at(name) : ""; };
  const auto number = [&](const char* name) {
    return static_cast<int>(std::strtol(text(name).c_str(), nullptr, 10));
  };
  const auto counted = [&](const char* size, const char* rank, const std::string& id,
                           bool serves_mpi = true) {
    return Launch{number(rank), std::max(number(size), 1), serves_mpi, id};
  };
  if (has("OMPI_COMM_WORLD_SIZE") && has("OMPI_COMM_WORLD_RANK"))
    return counted("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", text("PMIX_NAMESPACE"));

  // Hydra, of MPICH and Intel MPI, counts only this machine's ranks with -pmi-port.
  const int hydra_ranks = number("MPI_LOCALNRANKS");
  const std::string hydra_id = text("I_MPI_HYDRA_UUID");
  if (has("PMI_PORT") && has("PMI_ID"))
    return Launch{number("PMI_ID"), hydra_ranks > 1 ? hydra_ranks : 0, true, hydra_id};

  // A command typed into the shell of `srun --pty` inherits the variables of the step's first task.
  if (hydra_ranks == 0 && has("SLURM_PTY_PORT") && number("SLURM_PROCID") == 0 &&
      number("SLURM_TASK_PID") != getpid())
    return {};
  const std::string step_id =
      has("SLURM_STEP_ID") ? fmt::format("{}.{}.{}", text("SLURM_JOB_ID"), text("SLURM_STEP_ID"),
                                         number("SLURM_RESTART_COUNT"))
                           : "";
  if (has("PMI_SIZE") && has("PMI_RANK"))
    return counted("PMI_SIZE", "PMI_RANK", hydra_ranks > 0 ? hydra_id : step_id);

  // The variable with the server's address ends in the version of PMIx.
  const bool pmix = has("PMIX_RANK") && std::ranges::any_of(environment, [](const auto& entry) {
                      return entry.first.starts_with("PMIX_SERVER_URI");
                    });
  // sbatch sets SLURM_NTASKS and SLURM_PROCID for its one script, but nothing of a step.
  if (has("SLURM_STEP_NUM_TASKS") && has("SLURM_PROCID"))
    return counted("SLURM_STEP_NUM_TASKS", "SLURM_PROCID", step_id, pmix);
  if (pmix) return Launch{number("PMIX_RANK"), 0, true, text("PMIX_NAMESPACE")};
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

FolderClaim::FolderClaim(const fs::path& folder, const std::optional<Launch>& launch) {
  if (!launch || launch->id.empty()) return;
  std::string name = std::string(claim_prefix) + launch->id;
  std::ranges::replace(name, '/', '-');
  const fs::path root = fs::absolute(WorkFolders(folder).root), link = root / name;
  const fs::path rank = std::to_string(launch->rank);
  std::error_code error;
  for (fs::path above = root; fs::symlink_status(above, error).type() == fs::file_type::not_found;
       above = above.parent_path()) {
    made_.push_back(above);
  }
  fs::create_directories(root, error);
  // A link is made in one step with its content, even on a network's file system.
  fs::create_symlink(rank, link, error);
  if (!error) link_ = link;
  if (const fs::path owner = fs::read_symlink(link, error); !error && owner != rank) {
    throw std::runtime_error(fmt::format(
        "{}: rank {} of this launch has taken this folder, and the ranks work apart. Give each "
        "a folder of its own with --out, or start only one.",
        folder.string(), owner.string()));
  }
}

FolderClaim::~FolderClaim() {
  if (!link_.empty()) unlink(link_.c_str());
  for (const fs::path& folder : made_) rmdir(folder.c_str());
}

void FolderClaim::keep() {
  if (link_.empty()) return;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(link_.parent_path(), ignored)) {
    if (entry.path() != link_ && entry.path().filename().native().starts_with(claim_prefix))
      unlink(entry.path().c_str());
  }
  link_.clear();
}

}  // namespace ninefold
