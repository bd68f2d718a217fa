#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/types.hpp"

namespace ninefold {

class Observer;
class Transport;

/// The processes that share a run. Every rank makes the same calls in the same order. Only rank 0
/// publishes results and shows progress. With one rank, each call just does the work.
/// A rank that ends without `finish`, other than by an error that all ranks share, makes the
/// launcher end the job.
class Cluster {
 public:
  /// This process alone.
  Cluster();
  ~Cluster();

  /// Joins the other ranks if mpirun or srun started several, and divides the threads among those
  /// that share cores. MPI is not even loaded otherwise. Ranks that MPI cannot connect stay apart,
  /// with a note.
  void join(Observer& observer);

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  /// The ranks that share this machine's memory, this one included.
  [[nodiscard]] int local_size() const { return local_size_; }

  /// Runs `step` and waits for the other ranks. If it threw on any, this throws on all, with the
  /// message and the kind (InputError, AccuracyError or other) of the lowest such rank.
  void together(const std::function<void()>& step);

  /// Rank 0's bytes, on every rank.
  [[nodiscard]] std::string broadcast(std::string bytes);

  /// Says that this rank's part ended well.
  void finish() { may_leave_ = true; }

  /// False where rank 0 has the same error to report.
  [[nodiscard]] bool reports_errors() const { return rank_ == 0 || !may_leave_; }

 private:
  /// Throws on every rank if rank 0's outcome is a failure.
  void agree(std::string outcome);

  std::unique_ptr<Transport> transport_;
  int rank_ = 0, size_ = 1, local_size_ = 1;
  bool may_leave_ = false;  ///< no other rank waits for this one
};

}  // namespace ninefold
