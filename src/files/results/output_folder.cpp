#include "files/results/output_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <set>

#include "core/atomic_file.hpp"
#include "core/text.hpp"
#include "files/formats/summary.hpp"
#include "files/formats/tables.hpp"
#include "files/formats/templates.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

/// Whether a name in a summary, which anyone may have edited, is a file within the folder.
bool is_own_file(const fs::path& folder, const fs::path& name) {
  if (name.is_absolute()) return false;
  std::error_code error;
  fs::path path = folder;
  for (const fs::path& step : name) {
    path /= step;
    if (step.native().starts_with('.') || fs::is_symlink(path, error)) return false;
  }
  return fs::is_regular_file(path, error);
}

/// Renames files, and puts them all back unless it is told to keep them.
class Moves {
 public:
  Moves() = default;
  Moves(const Moves&) = delete;
  Moves& operator=(const Moves&) = delete;
  ~Moves() {
    std::error_code ignored;
    for (auto move = done_.rbegin(); move != done_.rend(); ++move)
      fs::rename(move->second, move->first, ignored);
  }

  void add(const fs::path& from, const fs::path& to) {
    std::error_code error;
    fs::create_directories(to.parent_path(), error);
    if (!error) fs::rename(from, to, error);
    if (error) throw std::system_error(error, "cannot write " + to.string());
    done_.emplace_back(from, to);
  }
  void keep() { done_.clear(); }

 private:
  std::vector<std::pair<fs::path, fs::path>> done_;
};

bool is_same_file(int descriptor, const fs::path& path) {
  struct stat held{}, named{};
  return fstat(descriptor, &held) == 0 && stat(path.c_str(), &named) == 0 &&
         held.st_ino == named.st_ino;
}

}  // namespace

OutputFolder::OutputFolder(fs::path path, std::string_view other_way)
    : path_(std::move(path)), work_(path_) {
  try {
    for (fs::path folder = fs::absolute(path_); !fs::exists(fs::symlink_status(folder));
         folder = folder.parent_path()) {
      made_.push_back(folder);
    }
    lock(other_way);
    fs::remove_all(work_.scratch());
    fs::create_directories(work_.staging());
  } catch (const std::system_error& error) {
    tidy();
    if (error.code() == std::errc::no_space_on_device) throw;
    throw InputError(
        path_.string(),
        fmt::format("this cannot be the folder of the results: {}. Correct that, or {}.",
                    error.code().message(), other_way));
  }
}

void OutputFolder::lock(std::string_view other_way) {
  const fs::path file = work_.root / "lock";
  // A command that is just ending removes the file, perhaps after it was opened here.
  while (lock_ < 0) {
    fs::create_directories(work_.root);
    const int descriptor = open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0) throw std::system_error(errno, std::generic_category());
    // Some cluster file systems have no locks at all; that is no reason to refuse the run.
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(descriptor);
      throw std::runtime_error(
          fmt::format("{}: another run is writing to this folder. Wait for it to end, or {}.",
                      path_.string(), other_way));
    }
    if (is_same_file(descriptor, file)) {
      lock_ = descriptor;
    } else {
      close(descriptor);
    }
  }
}

OutputFolder::~OutputFolder() { tidy(); }

void OutputFolder::tidy() noexcept {
  if (lock_ >= 0) {
    std::error_code error;
    fs::remove_all(work_.scratch(), error);
    for (fs::directory_iterator entry(work_.checkpoints(), error), end; !error && entry != end;
         entry.increment(error)) {
      rmdir(entry->path().c_str());
    }
    rmdir(work_.checkpoints().c_str());
    unlink((work_.root / "lock").c_str());
    close(lock_);
    rmdir(work_.root.c_str());
  }
  for (const fs::path& folder : made_) rmdir(folder.c_str());
}

std::vector<std::string> OutputFolder::staged_files() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(work_.staging())) {
    if (entry.is_regular_file()) names.push_back(entry.path().lexically_relative(work_.staging()));
  }
  std::ranges::sort(names);
  return names;
}

void OutputFolder::publish() const {
  std::vector<std::string> fresh = staged_files();
  std::ranges::stable_partition(fresh,
                                [](const std::string& name) { return name != summary_file_name; });

  // If this is cut short there is no summary, so the journal tells the next command what to remove.
  const fs::path journal = work_.root / "replacing";
  const std::vector<std::string> listed = files_in_summary(path_ / summary_file_name);
  std::set<std::string> old(listed.begin(), listed.end());
  std::ifstream earlier(journal);
  for (std::string name; std::getline(earlier, name);) old.insert(name);
  old.insert(fresh.begin(), fresh.end());
  std::string text;
  for (const std::string& name : old) text.append(name).append("\n");
  write_file(journal, text);

  Moves moves;
  const auto retire = [&](std::string_view name) {
    if (is_own_file(path_, name)) moves.add(path_ / name, work_.scratch() / "old" / name);
  };
  retire(summary_file_name);
  std::ranges::for_each(old, retire);
  for (const std::string& name : fresh) moves.add(work_.staging() / name, path_ / name);
  moves.keep();
  for (const char* folder : {"patterns/ports", "patterns", "currents", templates_folder_name})
    rmdir((path_ / folder).c_str());
  fs::remove(journal);
}

fs::path output_path(const fs::path& out, const fs::path& input_file) {
  return out.empty() ? input_file.parent_path() / (input_file.stem().native() + "_results") : out;
}

void protect_inputs(const fs::path& input_file, const Files& files, const fs::path& out) {
  const auto is_replaced = [&](const fs::path& file) {
    std::error_code error;
    return fs::equivalent(fs::canonical(file, error).parent_path(), out / templates_folder_name,
                          error) ||
           std::ranges::any_of(table_names, [&](std::string_view table) {
             return fs::equivalent(file, out / table, error);
           });
  };
  constexpr std::string_view remedy = "Move it, or give another folder with --out.";
  if (is_replaced(input_file)) {
    throw InputError(input_file.string(),
                     fmt::format("the results would replace this file. {}", remedy));
  }
  for (const auto& [name, bytes] : files.contents()) {
    if (!is_replaced(input_file.parent_path() / name)) continue;
    throw InputError(input_file.string(),
                     fmt::format("the results would replace {}, which this file reads. {}",
                                 in_quotes(name), remedy));
  }
}

}  // namespace ninefold
