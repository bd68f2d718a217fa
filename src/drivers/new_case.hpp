#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "ninefold/observer.hpp"

namespace ninefold {

/// The options of `ninefold new`. Texts are as they were typed, or empty.
struct NewOptions {
  std::string frequency, pitch, laminate, thickness, polarization;
  std::vector<int> count;  ///< cells along x and y, or none
  bool is_guess = false;   ///< nothing is solved
  int threads = 0;
};

/// Writes FOLDER/case.toml, which it returns, and its schema. It never replaces a case. A starter
/// that is more than scaled is solved first, and tuned if it is not matched; if that fails, it is
/// written with a warning.
std::filesystem::path new_case(const std::string& type, const std::filesystem::path& folder,
                               const NewOptions& options, Observer& observer);

}  // namespace ninefold
