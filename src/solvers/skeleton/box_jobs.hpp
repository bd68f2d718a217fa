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

/// Calls visit(i) for each job: side by side, unless one is so large that memory forbids it.
inline void for_each_box_job(std::span<const BoxJob> jobs,
                             const std::function<void(Index)>& visit) {
  if (std::ranges::all_of(jobs,
                          [](const BoxJob& job) { return job.unknowns < tuning::lone_box; })) {
    std::vector<double> work;
    work.reserve(jobs.size());
    for (const BoxJob& job : jobs) work.push_back(std::pow(job.unknowns, 3));
    parallel_jobs(work, visit);
  } else {
    for (Index i = 0; i < std::ssize(jobs); ++i) visit(i);
  }
}

/// Does jobs that need nothing of each other, on all threads and with any other processes.
inline void run_box_jobs(std::span<const BoxJob> jobs, const SkeletonOptions& options,
                         Progress& progress) {
  std::optional<SharedJobs> shared;
  if (jobs.size() > 1 && !options.shared_folder.empty()) shared.emplace(options.shared_folder);
  std::vector<char> is_awaited(jobs.size());
  for_each_box_job(jobs, [&](Index i) {
    const BoxJob& job = jobs[i];
    if (!shared || job.unknowns < options.least_shared_box) {
      job.factorise();
    } else if (!shared->try_to_do(job.name(), job.factorise, job.write)) {
      is_awaited[i] = 1;
      return;
    }
    progress.advance(job.share);
  });
  std::vector<BoxJob> failed;
  for (Index i = 0; const BoxJob& job : jobs) {
    if (is_awaited[i++] == 0 || !shared) continue;
    if (shared->await(job.name(), job.read, [&] { progress.advance(0); })) {
      progress.advance(job.share);
    } else {
      failed.push_back(job);
    }
  }
  for_each_box_job(failed, [&](Index i) {
    failed[i].factorise();
    progress.advance(failed[i].share);
  });
}

}  // namespace ninefold
