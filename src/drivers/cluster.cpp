#include "drivers/cluster.hpp"

#include <dlfcn.h>

#include <filesystem>
#include <stdexcept>
#include <utility>

#include "drivers/cluster_transport.hpp"
#include "drivers/launcher.hpp"
#include "drivers/options.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// The module lies beside the command in a build folder or a wheel, and among the libraries in an
/// installation. Null if there is none.
std::unique_ptr<Transport> load_transport() {
  const auto folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const auto& candidate : {folder, folder / NINEFOLD_MODULE_FOLDER}) {
    const auto file = candidate / "ninefold_mpi.so";
    if (!std::filesystem::exists(file)) continue;
    // Open MPI's own plug-ins look for its symbols in the global scope.
    void* module = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* entry = module != nullptr ? dlsym(module, "ninefold_open_transport") : nullptr;
    if (entry == nullptr) {
      throw std::runtime_error(std::string("MPI cannot be loaded: ") + dlerror() +
                               ". Install the MPI that ninefold was built with.");
    }
    return std::unique_ptr<Transport>(
        reinterpret_cast<decltype(&ninefold_open_transport)>(entry)());
  }
  return nullptr;
}

/// An outcome is a result or an error's message, followed by one of these.
enum Ending : char { succeeded, input_error, accuracy_error, other_error };

std::string attempt(const std::function<void()>& step) {
  try {
    step();
    return {static_cast<char>(succeeded)};
  } catch (const InputError& error) {
    return std::string(error.what()) + static_cast<char>(input_error);
  } catch (const AccuracyError& error) {
    return std::string(error.what()) + static_cast<char>(accuracy_error);
  } catch (const std::bad_alloc&) {
    return std::string("a rank ran out of memory. Start fewer ranks on each machine.") +
           static_cast<char>(other_error);
  } catch (const std::exception& error) {
    return std::string(error.what()) + static_cast<char>(other_error);
  }
}

}  // namespace

Cluster::Cluster() = default;

Cluster::~Cluster() {
  if (transport_ && may_leave_) transport_->leave();
}

void Cluster::join(Observer& observer) {
  const auto launch = find_launch(process_environment());
  if (transport_ || !launch) return;
  const auto work_apart = [&](const std::string& cause_and_remedy) {
    observer.note("The launcher's ranks work apart, as " + cause_and_remedy);
  };
  if (!launch->serves_mpi) {
    return work_apart(
        "srun gives MPI no way to connect them. To share one run, add --mpi=pmix for Open MPI or "
        "--mpi=pmi2 for "
        "MPICH and Intel MPI, or use mpirun.");
  }
  auto transport = load_transport();
  if (transport && transport->size > 1) {
    transport_ = std::move(transport);
    rank_ = transport_->rank;
    size_ = transport_->size;
    local_size_ = transport_->local_size;
    return fit_threads_to_cores(local_size_);
  }
  // Under another MPI's launcher, each rank finds itself alone.
  if (transport) transport->leave();
  if (launch->ranks == 0 && launch->rank == 0) return;  // there may be no other rank
  work_apart(
      transport
          ? "ninefold's MPI, " + transport->library() +
                ", cannot connect them. To share one run, use the mpirun of that MPI, or build "
                "ninefold with the launcher's MPI."
          : "this ninefold was built without MPI. To share one run, "
            "install MPI (libopenmpi-dev) and build it from source.");
}

std::string Cluster::broadcast(std::string bytes) {
  if (rank_ != 0) return transport_->receive(0);
  for (int to = 1; to < size_; ++to) transport_->send(to, bytes);
  return bytes;
}

void Cluster::agree(std::string outcome) {
  outcome = broadcast(std::move(outcome));
  const char ending = outcome.back();
  if (ending == succeeded) return;
  outcome.pop_back();
  may_leave_ = true;
  if (ending == input_error) throw InputError("", outcome);
  if (ending == accuracy_error) throw AccuracyError(outcome);
  throw std::runtime_error(outcome);
}

void Cluster::together(const std::function<void()>& step) {
  if (size_ == 1) {
    step();
    return;
  }
  std::string outcome = attempt(step);
  if (rank_ != 0) transport_->send(0, outcome);
  for (int from = 1; rank_ == 0 && from < size_; ++from) {
    std::string other = transport_->receive(from);
    if (outcome.back() == succeeded) outcome = std::move(other);
  }
  agree(std::move(outcome));
}

}  // namespace ninefold
