#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "case/files.hpp"
#include "case/request.hpp"
#include "case/solver_options.hpp"
#include "lattice/model.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

/// A case file, read and checked. `parse_case(text, name, files, ...)` gives it again.
struct Case {
  std::string name;  ///< the file, for messages
  std::string text;  ///< as UTF-8
  Files files;       ///< every file that it names
  Model model;
  SolverOptions solver;
  Request request;
  std::optional<double> mesh_tolerance;  ///< of the table [mesh]
  bool has_infinite_twin = false;
};

/// Throws InputError for whatever can be seen to be wrong before the arrays are assembled.
[[nodiscard]] Case read_case(const std::filesystem::path& path, Observer& observer);

/// The same from the file's bytes, in any encoding that `decode_text` reads.
[[nodiscard]] Case parse_case(std::string_view text, const std::string& name, Files files,
                              Observer& observer);

}  // namespace ninefold
