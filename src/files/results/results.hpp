#pragma once

#include <filesystem>
#include <future>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "analysis/mesh_convergence.hpp"
#include "files/results/stored_analysis.hpp"
#include "files/results/stored_solution.hpp"

/// The file results.h5. A frequency is named by its index in the list of all that were asked for.
namespace ninefold {

inline constexpr std::string_view results_file_name = "results.h5";
/// Rises with every change to the layout. The reader keeps opening the earlier ones.
inline constexpr Index results_format_version = 5;

/// A TOML file, with the bytes of the files that it names.
struct StoredInput {
  std::string name, text;
  std::map<std::string, std::string> files;
};

/// What a run found, and `post` passes on.
struct RunRecord {
  std::vector<std::string> array_names;
  std::vector<std::string> excitation_names;  ///< of the solutions' currents
  std::vector<double> frequencies_hz;
  std::vector<Index> solved;  ///< frequency indices, rising
  double tolerance = 0;
  std::optional<double> sweep_tolerance;
  double sweep_error_estimate = 0;
  AngleGrid monostatic;
  /// Whether "broadside" is a beam steered to theta = 0, as it was in format version 1, and not
  /// all ports in phase. The two differ where ports stand at several heights.
  bool default_is_steered = false;
  std::optional<MeshConvergence> mesh;  ///< where the case has a mesh tolerance
};

/// What the analyses in the file were asked for.
struct RequestRecord {
  std::vector<std::string> excitation_names;
  std::vector<int> is_plane_wave;
  AngleGrid angles;
  UvGrid uv;
  double co_polar_deg = 0;
  std::vector<std::string> scan_names;
  std::vector<AngleGrid> scan_angles;
};

/// Reads a finished run. Whatever is missing, damaged or from a later format throws InputError.
class Results {
 public:
  /// From a folder of results, or the file itself.
  explicit Results(const std::filesystem::path& path);
  Results(const Results&) = delete;
  Results& operator=(const Results&) = delete;

  /// Checks the whole file now; otherwise each part is checked as it is read.
  void verify() const { root_.verify(); }
  /// The disk that all solutions take, which `post` copies.
  [[nodiscard]] double solution_bytes() const { return root_.group("solutions").stored_bytes(); }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const Structure& structure() const { return structure_; }
  [[nodiscard]] const RunRecord& run() const { return run_; }
  [[nodiscard]] const RequestRecord& request() const { return request_; }
  [[nodiscard]] StoredInput case_input() const;
  /// Whether `post` wrote it, so that the excitations are not those of the run.
  [[nodiscard]] bool is_post() const { return root_.has("post_input"); }
  /// The file that `post` was given, if it did.
  [[nodiscard]] StoredInput post_input() const;
  [[nodiscard]] std::vector<std::string> warnings() const { return root_.get_texts("warnings"); }

  [[nodiscard]] bool is_infinite() const { return structure_.periodicity.has_value(); }
  [[nodiscard]] bool is_solved(Index frequency_index) const {
    return std::ranges::binary_search(run_.solved, frequency_index);
  }
  /// At any frequency. `name` is "s", or "z" or "y" if they were asked for.
  [[nodiscard]] Matrix network(Index frequency_index, const std::string& name = "s") const;
  /// At a solved frequency. They must not outlive this.
  [[nodiscard]] StoredSolution solution(Index frequency_index) const;
  [[nodiscard]] StoredAnalysis analysis(Index frequency_index) const;

 private:
  friend class ResultsWriter;
  std::filesystem::path path_;
  h5::Group root_;
  RunRecord run_;
  RequestRecord request_;
  Structure structure_;
};

class ResultsWriter {
 public:
  ResultsWriter(const std::filesystem::path& file, const StoredInput& case_input,
                const Structure& structure, const RunRecord& run, const Request& request);

  /// For `post`: adds its file, and all solutions of `source`.
  void add_post(const StoredInput& input, const Results& source) const;
  /// Every frequency needs "s", and "z" and "y" if they were asked for.
  void add_network(Index frequency_index, const std::string& name, const Matrix& matrix) const;
  /// From the root of a checkpoint.
  void add_solution(Index frequency_index, const h5::Group& checkpoint) const;
  /// Each solved frequency needs a group in this, named by its index, from an AnalysisWriter.
  [[nodiscard]] h5::Group analyses() const { return root_.group("analyses"); }

  /// Flushes what is written so far in the background, so that `finish` has less to wait for.
  void start_flush();
  void finish(const std::vector<std::string>& warnings);

 private:
  std::filesystem::path file_;
  h5::Group root_;
  std::future<void> flushed_;
};

}  // namespace ninefold
