#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>
#include "case/files.hpp"

namespace ninefold {

/// The hidden folder, within a folder of results, where a command works.
struct WorkFolders {
  std::filesystem::path root;

  explicit WorkFolders(const std::filesystem::path& out) : root(out / ".ninefold") {}
  /// Holds a folder of solved frequencies for each case that was left unfinished.
  [[nodiscard]] std::filesystem::path checkpoints() const { return root / "checkpoints"; }
  /// Holds what is of no use to a later command.
  [[nodiscard]] std::filesystem::path scratch() const { return root / "scratch"; }
  /// The new results, until all are there.
  [[nodiscard]] std::filesystem::path staging() const { return scratch() / "new"; }
};

/// The sole right to write to a folder of results, which ends with this object or its process.
/// What is in the folder changes only in `publish`.
class OutputFolder {
 public:
  /// Throws InputError if the folder cannot be made or written to, and std::runtime_error if
  /// another command holds it. Their messages offer `other_way`.
  explicit OutputFolder(std::filesystem::path path,
                        std::string_view other_way = "give another folder with --out");
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  /// Leaves nothing of its own but checkpoints, and no folder that it made for nothing.
  ~OutputFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const WorkFolders& work() const { return work_; }
  /// As paths from the staging folder, in order.
  [[nodiscard]] std::vector<std::string> staged_files() const;

  /// Replaces the files that the folder's summary lists by the staged ones, and leaves all others.
  /// Old and new ones are never there together, and the summary comes last.
  void publish() const;

 private:
  void lock(std::string_view other_way);
  void tidy() noexcept;

  std::filesystem::path path_;
  WorkFolders work_;
  std::vector<std::filesystem::path> made_;  ///< the innermost first
  int lock_ = -1;
};

/// `out`, or else DIR/NAME_results for DIR/NAME.toml.
[[nodiscard]] std::filesystem::path output_path(const std::filesystem::path& out,
                                                const std::filesystem::path& input_file);

/// Throws InputError if results written to `out` could replace the input, or a file that it names.
void protect_inputs(const std::filesystem::path& input_file, const Files& files,
                    const std::filesystem::path& out);

}  // namespace ninefold
