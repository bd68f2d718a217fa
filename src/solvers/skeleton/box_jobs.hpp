#pragma once

#include <optional>
#include <span>

#include "core/progress.hpp"
#include "core/shared_jobs.hpp"
#include "solvers/skeleton/skeleton.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {

/// The factorisation of one kind of box.
struct BoxJob {
  double unknowns;
  double share;  ///< of the progress
  std::function<void()> factorise;
  /// For other processes: see SharedJobs.
  std::function<std::string()> name;
  std::function<void(std::ostream&)> write;
  std::function<void(std::istream&)> read;
};

/// Does jobs that need nothing of each other, on all threads and with any other processes.
inline void run_box_jobs(std::span<const BoxJob> jobs, const SkeletonOptions& options,
                         Progress& progress) {
  std::optional<SharedJobs> shared;
  if (jobs.size() > 1 && !options.shared_folder.empty()) shared.emplace(options.shared_folder);
  std::vector<char> is_awaited(jobs.size());
  const auto begin = [&](Index i) {
    const BoxJob& job = jobs[i];
    if (!shared || job.unknowns < options.least_shared_box) {
      job.factorise();
    } else if (!shared->try_to_do(job.name(), job.factorise, job.write)) {
      is_awaited[i] = 1;
      return;
    }
    progress.advance(job.share);
  };
  if (std::ranges::max_element(jobs, {}, &BoxJob::unknowns)->unknowns < tuning::lone_box) {
    std::vector<double> work;
    work.reserve(jobs.size());
    for (const BoxJob& job : jobs) work.push_back(std::pow(job.unknowns, 3));
    parallel_jobs(work, begin);
  } else {
    for (Index i = 0; i < std::ssize(jobs); ++i) begin(i);
  }
  for (Index i = 0; const BoxJob& job : jobs) {
    if (is_awaited[i++] == 0 || !shared) continue;
    if (!shared->await(job.name(), job.read, [&] { progress.advance(0); })) job.factorise();
    progress.advance(job.share);
  }
}

}  // namespace ninefold
