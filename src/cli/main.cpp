#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdio>

#include "case/solver_options.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "core/openblas.hpp"
#include "core/text.hpp"
#include "drivers/launcher.hpp"
#include "drivers/new_case.hpp"
#include "drivers/run.hpp"
#include "elements/element.hpp"
#include "files/results/output_folder.hpp"
#include "ninefold/run.hpp"
#include "ninefold/version.hpp"

namespace ninefold {
namespace {

enum Status { done = 0, failed = 1, bad_input = 2 };

/// Each solved frequency is on the disk already, so there is nothing to do but to say so.
extern "C" void on_interrupt(int number) {
  constexpr std::string_view text =
      "\nStopped. The same command goes on from the frequencies and ports that were saved.\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, text.data(), text.size());
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void announce_interrupts() {
  for (const int number : {SIGINT, SIGTERM}) {
    if (std::signal(number, on_interrupt) == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

/// What the command line gives. Paths are text, which CLI11 takes with its blanks.
struct Arguments {
  std::string file, folder, out, element, preview;
  RunOptions run;
  NewOptions starter;
  bool json = false, quiet = false;
};

void add_argument(CLI::App& command, const char* name, const char* type, std::string& value,
                  const std::string& help) {
  command.add_option(name, value, help)->required()->type_name(type);
}

void add_common(CLI::App& command, Arguments& given) {
  const auto set_threads = [&given](const int& threads) {
    given.run.threads = threads;
    if (threads == 1) end_blas_threads();
  };
  command
      .add_option_function<int>("--threads", set_threads, "Threads to use; all cores by default")
      ->type_name("N");
  command.add_flag("-q,--quiet", given.quiet, "Print only warnings and errors");
}

void add_case(CLI::App& command, Arguments& given) {
  RunOptions& run = given.run;
  add_argument(command, "case", "CASE.toml", given.file, "The case file");
  command
      .add_option_function<std::string>(
          "--solver", [&run](const std::string& name) { run.solver = name; }, listed(method_names))
      ->type_name("NAME");
  command
      .add_option_function<double>(
          "--tolerance", [&run](const double& value) { run.tolerance = value; },
          "The largest error allowed in an entry of S")
      ->type_name("X");
  command
      .add_option_function<std::string>(
          "--memory",
          [&run](const std::string& size) { run.memory_bytes = parse_size(size, "--memory"); },
          "The most memory to use, such as 8GB; all that is available by default")
      ->type_name("SIZE");
  add_common(command, given);
}

void add_run(CLI::App& app, Arguments& given, Cluster& cluster) {
  CLI::App& command = *app.add_subcommand("run", "Solve a case and write its results");
  add_case(command, given);
  command.add_option("-o,--out", given.out, "The folder of results; CASE_results by default")
      ->type_name("DIR");
  command.callback([&given, &cluster] {
    Console console(given.quiet);
    cluster.join(console);
    FolderClaim claim(output_path(given.out, given.file),
                      cluster.size() == 1 ? find_launch(process_environment()) : std::nullopt);
    Observer silent;
    if (cluster.rank() == 0) announce_interrupts();
    // A reader of the messages that goes away must not end a long run.
    std::signal(SIGPIPE, SIG_IGN);
    given.run.out = given.out;
    run([&](Observer& observer) { return read_case(given.file, observer); }, given.run, cluster,
        cluster.rank() == 0 ? console : silent);
    claim.keep();
    cluster.finish();
  });
}

void add_check(CLI::App& app, Arguments& given) {
  CLI::App& command =
      *app.add_subcommand("check", "Validate a case, and forecast its memory and time");
  add_case(command, given);
  command.add_flag("--json", given.json, "Print the report as JSON");
  command.add_option("--preview", given.preview, "Write the assembled arrays for ParaView")
      ->type_name("FILE.vtu");
  command.callback([&given] {
    Console console(given.quiet);
    check_command(given.file, {given.run, given.json, given.preview}, console);
  });
}

void add_new(CLI::App& app, Arguments& given) {
  CLI::App& command = *app.add_subcommand("new", "Write a commented case that runs as it is");
  add_argument(command, "element", "ELEMENT", given.element, listed(element_names()));
  add_argument(command, "folder", "DIR", given.folder, "Where to write case.toml");
  NewOptions& starter = given.starter;
  const auto add = [&](const char* name, const char* type, std::string& value, const char* help) {
    command.add_option(name, value, help)->type_name(type);
  };
  add("--frequency", "F", starter.frequency, "Design it for this one, such as 2.45GHz");
  command.add_option("--count", starter.count, "Cells along x and y")
      ->expected(1, 2)
      ->delimiter(',')
      ->type_name("NX NY");
  add("--pitch", "LENGTH", starter.pitch, "In mm, or as 0.5wavelength");
  add("--laminate", "NAME", starter.laminate, "Of a printed element's board, such as RO4350B");
  add("--thickness", "LENGTH", starter.thickness, "Of that board: in mm, or as 20mil");
  add("--polarization", "NAME", starter.polarization, "x, y, dual, rhcp or lhcp");
  command.add_flag("--guess", starter.is_guess, "Write a first guess, without solving and tuning");
  add_common(command, given);
  command.callback([&given] {
    Console console(given.quiet);
    given.starter.threads = given.run.threads;
    const std::string path = new_case(given.element, given.folder, given.starter, console).string();
    console.note("Wrote " + path + ". Solve it with: ninefold run " + path);
  });
}

void add_tune(CLI::App& app, Arguments& given) {
  CLI::App& command =
      *app.add_subcommand("tune", "Vary a case's parameters towards a goal, or sweep them");
  add_case(command, given);
  command.add_option("-o,--out", given.out, "The folder of the runs; CASE_tuning by default")
      ->type_name("DIR");
  command.callback([&given] {
    Console console(given.quiet);
    announce_interrupts();
    given.run.out = given.out;
    tune_command(given.file, given.run, console);
  });
}

void add_post(CLI::App& app, Arguments& given) {
  CLI::App& command = *app.add_subcommand(
      "post", "New excitations and scans from a finished run, with no new solve");
  add_argument(command, "results", "DIR", given.folder, "The folder of the run");
  add_argument(command, "extra", "EXTRA.toml", given.file, "The excitations, scans and directions");
  command.add_option("-o,--out", given.out, "The folder of new results; EXTRA_results by default")
      ->type_name("DIR2");
  add_common(command, given);
  command.callback([&given] {
    Console console(given.quiet);
    FolderClaim claim(output_path(given.out, given.file), find_launch(process_environment()));
    post(given.folder, given.file, {given.out, given.run.threads}, console);
    claim.keep();
  });
}

void add_report(CLI::App& app, Arguments& given) {
  CLI::App& command = *app.add_subcommand("report", "Write report.html of a finished run again");
  add_argument(command, "results", "DIR", given.folder, "The folder of the run");
  add_common(command, given);
  command.callback([&given] {
    Console console(given.quiet);
    report_command(given.folder, given.run.threads, console);
  });
}

Status execute(int argc, char** argv, Cluster& cluster) {
  CLI::App app("Full-wave solver for large finite arrays of connected antennas.", "ninefold");
  app.set_version_flag("--version", "ninefold " + std::string(version()));
  app.footer("Exit status: 0 done; 2 the input is wrong or too large; 1 anything else.");
  app.require_subcommand(0, 1);
  Arguments given;
  add_new(app, given);
  add_check(app, given);
  add_run(app, given, cluster);
  add_tune(app, given);
  add_post(app, given);
  add_report(app, given);
  app.add_subcommand("schema", "Print the JSON Schema of the case file, for editors")
      ->callback(schema_command);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? done : bad_input;
  }
  if (!app.get_subcommands().empty()) return done;
  std::fputs(app.help().c_str(), stderr);
  return bad_input;
}

}  // namespace
}  // namespace ninefold

int main(int argc, char** argv) {
  using namespace ninefold;
  // Past a limit on the size of files, a write should fail as it does on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  Cluster cluster;
  const auto report = [&](const char* message, Status status) {
    if (cluster.reports_errors()) std::fprintf(stderr, "error: %s\n", message);
    return status;
  };
  try {
    return execute(argc, argv, cluster);
  } catch (const InputError& error) {
    return report(error.what(), bad_input);
  } catch (const std::bad_alloc&) {
    return report(
        "out of memory. Give --memory a size that is really free, or close other programs.",
        failed);
  } catch (const std::exception& error) {
    return report(error.what(), failed);
  }
}
