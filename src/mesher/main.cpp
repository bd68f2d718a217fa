// ninefold-mesher PARENT_ID: reads a MeshingJob from its input, and writes a MeshingReply.

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "mesher/gmsh.hpp"
#include "mesher/meshing.hpp"

namespace ninefold {
namespace {

/// One thread, a bounded time and no core dump.
void limit_resources() {
  setenv("OMP_NUM_THREADS", "1", /*replace=*/1);
  std::signal(SIGXCPU, SIG_DFL);
  const rlimit no_core{0, 0}, time{max_meshing_cpu_seconds, max_meshing_cpu_seconds + 1};
  setrlimit(RLIMIT_CORE, &no_core);
  setrlimit(RLIMIT_CPU, &time);
}

/// Keeps the standard output for the reply, and discards what Gmsh and OpenCASCADE print.
std::FILE* take_output() {
  std::FILE* const output = fdopen(fcntl(STDOUT_FILENO, F_DUPFD, STDERR_FILENO + 1), "w");
  const int nowhere = open("/dev/null", O_WRONLY);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);
  return output;
}

MeshingReply answer() {
  try {
    MeshingJob job;
    if (!transfer(job, std::fread, stdin)) throw std::runtime_error("the mesher got no whole job");
    gmsh::start();
    return run_job(std::move(job));
  } catch (const gmsh::Error& error) {
    return {.outcome = MeshingReply::gmsh_failed, .cause = error.what()};
  } catch (const std::exception& error) {
    return {.outcome = MeshingReply::other_error, .cause = error.what()};
  }
}

}  // namespace
}  // namespace ninefold

int main(int count, char** arguments) {
  // The signal comes only if the parent still lives, which its id shows.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (count != 2 || std::strtol(arguments[1], nullptr, 10) != getppid()) {
    std::fputs("ninefold-mesher is started by ninefold, to mesh elements and STEP files.\n",
               stderr);
    return 2;
  }
  ninefold::limit_resources();
  std::FILE* const output = ninefold::take_output();
  ninefold::MeshingReply reply = ninefold::answer();
  const bool sent = ninefold::transfer(reply, std::fwrite, output) && std::fflush(output) == 0;
  _exit(sent ? 0 : 1);  // without taking Gmsh's model apart
}
