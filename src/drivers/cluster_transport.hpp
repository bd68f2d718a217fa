#pragma once

#include <string>
#include <string_view>

namespace ninefold {

/// Messages between ranks. Its one implementation is a module that is loaded only under a launcher,
/// so that nothing else depends on MPI. A message that fails ends the job.
class Transport {
 public:
  int rank = 0, size = 1, local_size = 1;  ///< as Cluster gives them

  virtual ~Transport() = default;

  /// The name and version of the MPI.
  [[nodiscard]] virtual std::string library() const = 0;

  virtual void send(int to, std::string_view bytes) = 0;
  [[nodiscard]] virtual std::string receive(int from) = 0;

  /// Waits until every rank has called it.
  virtual void leave() = 0;
};

}  // namespace ninefold

/// The module's entry point. The caller owns the result.
extern "C" ninefold::Transport* ninefold_open_transport();
