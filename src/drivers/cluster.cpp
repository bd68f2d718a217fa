#include "drivers/cluster.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <thread>
#include <utility>

#include "core/parallel.hpp"
#include "drivers/cluster_transport.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// Whether Open MPI's mpirun, or a launcher that speaks PMI or PMIx, started more than one rank.
bool launched_with_others() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::strtol(size, nullptr, 10) > 1;
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

/// The module lies beside the command in a build folder or a wheel, and among the libraries in an
/// installation.
std::unique_ptr<Transport> load_transport() {
  const auto folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const auto& place : {folder, folder / NINEFOLD_MODULE_FOLDER}) {
    const auto file = place / "ninefold_mpi.so";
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
  throw std::runtime_error(
      "this ninefold was built without MPI, so it cannot share a run. Start it without a launcher, "
      "or install MPI (libopenmpi-dev) and build it again.");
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

void Cluster::join() {
  if (transport_ || !launched_with_others()) return;
  transport_ = load_transport();
  rank_ = transport_->rank();
  size_ = transport_->size();
  local_size_ = transport_->local_size();
  if (std::getenv("OMP_NUM_THREADS") == nullptr) {
    const int fair_share = static_cast<int>(std::thread::hardware_concurrency()) / local_size_;
    set_thread_count(std::clamp(fair_share, 1, thread_count()));
  }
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
