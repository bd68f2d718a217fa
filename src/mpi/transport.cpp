#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <thread>

#include "drivers/cluster_transport.hpp"

namespace ninefold {
namespace {

/// MPI counts in int, so long messages go in pieces.
constexpr std::uint64_t piece_bytes = std::uint64_t{1} << 30;

/// MPI's own waits spin, which would take a core from the ranks that still work.
void sleep_until_message(int from) {
  using std::chrono::microseconds;
  for (microseconds pause{10};; pause = std::min(2 * pause, microseconds{1000})) {
    int arrived = 0;
    MPI_Iprobe(from, 0, MPI_COMM_WORLD, &arrived, MPI_STATUS_IGNORE);
    if (arrived != 0) return;
    std::this_thread::sleep_for(pause);
  }
}

class MpiTransport final : public Transport {
 public:
  MpiTransport() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &local_size);
    MPI_Comm_free(&machine);
  }

  [[nodiscard]] std::string library() const override {
    std::string text(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
    int length = 0;
    MPI_Get_library_version(text.data(), &length);
    return text.substr(0, std::min<std::size_t>(length, text.find_first_of(",\n")));
  }

  // The receiver calls for each message, so that the sender too can sleep until then.
  void send(int to, std::string_view bytes) override {
    sleep_until_message(to);
    MPI_Recv(nullptr, 0, MPI_BYTE, to, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    const std::uint64_t length = bytes.size();
    MPI_Send(&length, 1, MPI_UINT64_T, to, 0, MPI_COMM_WORLD);
    for (std::uint64_t at = 0; at < length; at += piece_bytes) {
      MPI_Send(&bytes[at], std::min(piece_bytes, length - at), MPI_BYTE, to, 0, MPI_COMM_WORLD);
    }
  }

  [[nodiscard]] std::string receive(int from) override {
    MPI_Send(nullptr, 0, MPI_BYTE, from, 0, MPI_COMM_WORLD);
    sleep_until_message(from);
    std::uint64_t length = 0;
    MPI_Recv(&length, 1, MPI_UINT64_T, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    std::string bytes(length, '\0');
    for (std::uint64_t at = 0; at < length; at += piece_bytes) {
      MPI_Recv(&bytes[at], std::min(piece_bytes, length - at), MPI_BYTE, from, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
    }
    return bytes;
  }

  void leave() override { MPI_Finalize(); }
};

}  // namespace
}  // namespace ninefold

ninefold::Transport* ninefold_open_transport() { return new ninefold::MpiTransport; }
