// A user's program for the release 0.1.0: every installed name.
//   program              solves driven.toml and posts posted.toml
//   program CASE FOLDER  is interrupted when FOLDER holds the first checkpoint
#include <ninefold/errors.hpp>
#include <ninefold/observer.hpp>
#include <ninefold/run.hpp>
#include <ninefold/version.hpp>

#include <iostream>
#include <type_traits>

namespace {

namespace fs = std::filesystem;

static_assert(std::is_base_of_v<std::runtime_error, ninefold::InputError>);
static_assert(std::is_base_of_v<std::runtime_error, ninefold::AccuracyError>);

struct Counter : ninefold::Observer {
  void note(std::string_view /*text*/) override { ++notes; }
  void warning(std::string_view /*text*/) override { ++warnings; }
  void progress(std::string_view /*phase*/, double /*fraction*/) override { ++steps; }
  int notes = 0, warnings = 0, steps = 0;
};

struct Interrupter : ninefold::Observer {
  void progress(std::string_view /*phase*/, double /*fraction*/) override {
    std::error_code missing;
    for (const auto& entry : fs::recursive_directory_iterator(folder, missing)) {
      if (entry.path().extension() == ".h5") throw ninefold::AccuracyError("interrupted");
    }
  }
  fs::path folder;
};

}  // namespace

int main(int count, char** words) try {
  if (count == 3) {
    Interrupter interrupter;
    interrupter.folder = words[2];
    ninefold::RunOptions options;
    options.out = words[2];
    ninefold::run(words[1], options, interrupter);
    return 0;
  }
  const std::string_view version = ninefold::version();
  std::cout << "has a version: " << !version.empty() << '\n';

  // Members by position, as C++17 has it: their order is part of the interface.
  Counter counter;
  const ninefold::RunOptions options{"driven", "dense", 1e-4, 1, 2e9};
  const fs::path folder = ninefold::run("driven.toml", options, counter);
  std::cout << folder.string() << ": " << (counter.notes > 0) << (counter.steps > 0) << '\n';

  ninefold::Observer silent;
  const ninefold::PostOptions post_options{"posted", 1};
  std::cout << ninefold::post(folder, "posted.toml", post_options, silent).string() << '\n';
  std::cout << ninefold::run("default.toml", {}, silent).string() << '\n';
  std::cout << ninefold::InputError("where", "why").what() << '\n';
  try {
    ninefold::run("missing.toml", {}, silent);
  } catch (const ninefold::InputError&) {
    std::cout << "refused\n";
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
