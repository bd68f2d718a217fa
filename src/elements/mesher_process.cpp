#include "elements/mesher.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <memory>
#include <system_error>
#include <thread>

#include "core/progress.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// The folder of the program or library that holds this code. It is found on loading, since a
/// library's name may be relative to the working directory of that moment.
const fs::path own_folder = [] {
  Dl_info symbol;
  link_map* binary = nullptr;
  dladdr1(&own_folder, &symbol, reinterpret_cast<void**>(&binary), RTLD_DL_LINKMAP);
  const bool is_library = binary != nullptr && binary->l_name[0] != '\0';
  std::error_code ignored;
  return fs::canonical(is_library ? binary->l_name : "/proc/self/exe", ignored).parent_path();
}();

/// In a build tree or a wheel, from an installed library, or from an installed command.
fs::path find_mesher() {
  for (const char* folder : {"", "ninefold", NINEFOLD_MESHER_FOLDER}) {
    fs::path program = own_folder / folder / "ninefold-mesher";
    if (access(program.c_str(), F_OK) == 0) return program;
  }
  throw std::runtime_error(fmt::format(
      "elements and STEP files need the program ninefold-mesher, which is not in {0}, {0}/ninefold "
      "or {0}/{1}. Install ninefold again, or copy that program along with it.",
      own_folder.string(), NINEFOLD_MESHER_FOLDER));
}

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

std::unique_ptr<std::FILE, CloseFile> memory_file() {
  std::FILE* const file = fdopen(memfd_create("meshing", MFD_CLOEXEC), "w+");
  if (file == nullptr) throw std::system_error(errno, std::generic_category(), "cannot mesh");
  return std::unique_ptr<std::FILE, CloseFile>(file);
}

/// The running program, which ends with this object.
class Mesher {
 public:
  Mesher(std::FILE* input, std::FILE* output) {
    std::string program = find_mesher(), parent = std::to_string(getpid());
    const std::array<char*, 3> arguments{program.data(), parent.data(), nullptr};
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, fileno(input), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(output), STDOUT_FILENO);
    // Ctrl-C reaches both processes, and is the caller's to act on.
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    posix_spawnattr_t settings;
    posix_spawnattr_init(&settings);
    posix_spawnattr_setsigmask(&settings, &blocked);
    posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETSIGMASK);
    const int error =
        posix_spawn(&id_, program.c_str(), &files, &settings, arguments.data(), environ);
    posix_spawnattr_destroy(&settings);
    posix_spawn_file_actions_destroy(&files);
    if (error != 0) {
      throw std::system_error(error, std::generic_category(), "cannot start " + program);
    }
  }
  Mesher(const Mesher&) = delete;
  Mesher& operator=(const Mesher&) = delete;
  ~Mesher() {
    if (id_ == 0) return;
    kill(id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

  /// Waits for the end, and gives the status as waitpid does.
  int finish(Observer& observer) {
    constexpr double report_interval_s = 0.2, silence_s = 1;
    const Stopwatch watch;
    double next_report_s = silence_s;
    int status = 0;
    while (waitpid(id_, &status, WNOHANG) == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      if (watch.seconds() < next_report_s) continue;
      next_report_s = watch.seconds() + report_interval_s;
      observer.progress("meshing", 0);
    }
    id_ = 0;
    if (next_report_s > silence_s) observer.progress("meshing", 1);
    return status;
  }

 private:
  pid_t id_ = 0;
};

std::string cause_of_end(int status) {
  if (!WIFSIGNALED(status)) return fmt::format("it stopped with status {}", WEXITSTATUS(status));
  const int signal = WTERMSIG(status);
  if (signal == SIGXCPU) {
    return fmt::format("it had not finished after {} s", max_meshing_cpu_seconds);
  }
  return fmt::format("it stopped on signal {}, {}", signal, strsignal(signal));
}

}  // namespace

MeshingReply run_mesher(MeshingJob& job, Observer& observer) {
  const auto input = memory_file(), output = memory_file();
  if (!transfer(job, std::fwrite, input.get()) || std::fseek(input.get(), 0, SEEK_SET) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot pass the model to the mesher");
  }
  const int status = Mesher(input.get(), output.get()).finish(observer);
  MeshingReply reply;
  if (std::fseek(output.get(), 0, SEEK_SET) == 0 && transfer(reply, std::fread, output.get())) {
    return reply;
  }
  return {.outcome = MeshingReply::gmsh_failed, .cause = cause_of_end(status)};
}

}  // namespace ninefold
