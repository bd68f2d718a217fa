#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "case/excitation.hpp"
#include "case/field_points.hpp"
#include "case/files.hpp"
#include "case/table.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

inline constexpr Index max_frequencies = 100'000;
inline constexpr Index max_directions = 10'000'000;
inline constexpr Index max_excitations = 10'000;

struct Frequencies {
  std::vector<double> values_hz;  ///< rising strictly; never empty in a case
  /// Of an adaptive sweep. Without it, every frequency is solved.
  std::optional<double> sweep_tolerance;
  std::vector<Index> pinned;  ///< indices of `values_hz` that an adaptive sweep solves in any case
};

enum class PatternFormat { ffe, ffd, ffs, cut };
/// As users write them, and the files' extensions, in the order of PatternFormat.
inline constexpr std::array<std::string_view, 4> pattern_format_names{"ffe", "ffd", "ffs", "cut"};

struct FarFieldRequest {
  AngleGrid angles;  ///< never empty
  UvGrid uv;
  double co_polar_deg = 0;  ///< Ludwig's third definition: the reference, from x towards y
  bool element_patterns = false;
  std::vector<PatternFormat> formats;

  [[nodiscard]] bool has(PatternFormat format) const {
    return std::ranges::count(formats, format) > 0;
  }
};

/// What to solve for and what to write: all of a case but the arrays and the solver.
struct Request {
  Frequencies frequencies;
  FarFieldRequest far_field;
  std::vector<Excitation> excitations;
  std::vector<Scan> scans;
  std::vector<FieldPoints> near_fields;
  AngleGrid monostatic;
  bool z_matrix = false, y_matrix = false;
  /// What results.h5 keeps of every port, for `post`. The currents by default only where few.
  bool store_port_patterns = true;
  std::optional<bool> store_port_currents;
};

/// Does not look at the root's other keys. Throws InputError.
[[nodiscard]] Request read_request(const Table& root, Files& files, Observer& observer);

/// The whole of a file for `post`, which has no frequencies. Its [far_field] changes `defaults`,
/// and its lengths have the unit of the run's case.
[[nodiscard]] Request read_post_request(const Table& root, const Table& run_case, Files& files,
                                        const FarFieldRequest& defaults, Observer& observer);

}  // namespace ninefold
