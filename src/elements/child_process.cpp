#include "elements/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <thread>

#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// A reply is this header and then `size` bytes.
struct Header {
  enum Outcome : std::size_t { done, input_error, other_error } outcome = done;
  std::size_t size = 0;
};

[[noreturn]] void fail(const char* what) {
  throw std::system_error(errno, std::generic_category(), what);
}

void write_all(int file, const char* bytes, std::size_t size) {
  while (size > 0) {
    const ssize_t written = write(file, bytes, size);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) _exit(1);
    bytes += written;
    size -= written;
  }
}

[[noreturn]] void serve(const std::function<std::string()>& work, int cpu_seconds, int pipe_end) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // The parent's handlers have no business here, and Ctrl-C is the parent's to act on.
  for (const int number : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGTERM, SIGXCPU}) {
    std::signal(number, SIG_DFL);
  }
  std::signal(SIGINT, SIG_IGN);
  const rlimit no_core{0, 0};
  const rlimit time{static_cast<rlim_t>(cpu_seconds), static_cast<rlim_t>(cpu_seconds) + 1};
  setrlimit(RLIMIT_CORE, &no_core);
  setrlimit(RLIMIT_CPU, &time);
  const int reply = fcntl(pipe_end, F_DUPFD, STDERR_FILENO + 1);
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);

  Header header;
  std::string bytes;
  // This thread's OpenMP team was not forked with it; a new thread makes its own.
  std::thread([&] {
    try {
      bytes = work();
    } catch (const InputError& error) {
      header.outcome = Header::input_error;
      bytes = error.what();
    } catch (const std::exception& error) {
      header.outcome = Header::other_error;
      bytes = error.what();
    }
  }).join();
  header.size = bytes.size();
  write_all(reply, reinterpret_cast<const char*>(&header), sizeof header);
  write_all(reply, bytes.data(), bytes.size());
  _exit(0);
}

class Child {
 public:
  Child(const std::function<std::string()>& work, int cpu_seconds) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) fail("cannot open a pipe");
    id_ = fork();
    if (id_ == 0) {
      try {
        serve(work, cpu_seconds, ends[1]);
      } catch (...) {
        _exit(1);  // never return into the copy of the caller
      }
    }
    const int cause = errno;
    close(ends[1]);
    reply_ = ends[0];
    if (id_ < 0) {
      close(reply_);
      errno = cause;
      fail("cannot start a process");
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    close(reply_);
    if (id_ > 0) {
      kill(id_, SIGKILL);
      wait();
    }
  }

  /// False if the child ended before it had sent as much.
  bool receive(char* bytes, std::size_t size, const std::function<void()>& waiting) const {
    constexpr int interval_ms = 200;
    while (size > 0) {
      pollfd request{.fd = reply_, .events = POLLIN};
      if (poll(&request, 1, interval_ms) <= 0) {
        waiting();
        continue;
      }
      const ssize_t got = read(reply_, bytes, size);
      if (got < 0 && errno == EINTR) continue;
      if (got <= 0) return false;
      bytes += got;
      size -= got;
    }
    return true;
  }

  /// The signal that ended the child, or 0.
  int wait() {
    int status = 0;
    while (waitpid(id_, &status, 0) < 0 && errno == EINTR) {
    }
    id_ = 0;
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  }

 private:
  pid_t id_ = 0;
  int reply_ = -1;
};

}  // namespace

std::string call_in_child(const std::function<std::string()>& work, int cpu_seconds,
                          const std::function<void()>& waiting) {
  Child child(work, cpu_seconds);
  Header header;
  std::string bytes;
  bool whole = child.receive(reinterpret_cast<char*>(&header), sizeof header, waiting);
  if (whole) {
    bytes.resize(header.size);
    whole = child.receive(bytes.data(), bytes.size(), waiting);
  }
  const int signal = child.wait();
  if (!whole && signal == SIGXCPU) {
    throw ChildFailure(fmt::format("it had not finished after {} s", cpu_seconds));
  }
  if (!whole) {
    throw ChildFailure(signal == 0 ? "it stopped" : fmt::format("it stopped on signal {}", signal));
  }
  if (header.outcome == Header::input_error) throw InputError("", bytes);
  if (header.outcome == Header::other_error) throw std::runtime_error(bytes);
  return bytes;
}

}  // namespace ninefold
