#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace ninefold {

enum class Method { automatic, dense, rybicki, gmres, direct };

/// As users write them, in the order of Method.
inline constexpr std::array<std::string_view, 5> method_names{"auto", "dense", "rybicki", "gmres",
                                                              "direct"};
constexpr std::string_view name_of(Method method) { return method_names[static_cast<int>(method)]; }

inline constexpr double min_tolerance = 1e-8, max_tolerance = 0.1;

struct SolverOptions {
  Method method = Method::automatic;
  /// The largest error in an entry of S; ten times that, relative to the peak, in a pattern.
  double tolerance = 1e-4;
  /// What the solver may use; 0 for all that is available.
  double memory_bytes = 0;
  /// Whether `direct` takes a reduced basis; by default, where that is cheaper.
  /// Tests set it, to hold that path against a dense solve on small arrays.
  std::optional<bool> reduces;
  /// How many of the excitations are ports, if that is not as many as there can be.
  std::optional<std::ptrdiff_t> solved_ports;
  /// For factors that do not fit in memory; by default, the system's temporary folder.
  std::string scratch_folder;
  /// Where the ranks that solve one frequency share its factors; empty for a lone one.
  std::string shared_folder;
};

}  // namespace ninefold
