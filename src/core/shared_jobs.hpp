#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>

#include "core/matrix.hpp"

namespace ninefold {

/// Jobs whose results several processes need, each done by the first that comes to it. They meet
/// only in a folder, so none depends on another: one whose jobs have other names does them all.
class SharedJobs {
 public:
  /// The folder must be new to this launch. If it cannot be written to, nothing is shared.
  explicit SharedJobs(std::filesystem::path folder);

  /// Does the job and passes on what `write` gives, unless another has begun it; false then.
  [[nodiscard]] bool try_to_do(const std::string& name, const std::function<void()>& work,
                               const std::function<void(std::ostream&)>& write) const;

  /// Waits for another's result, calling `idle` now and then. False if it has failed, or its result
  /// cannot be read.
  [[nodiscard]] bool await(const std::string& name, const std::function<void(std::istream&)>& read,
                           const std::function<void()>& idle) const;

 private:
  std::filesystem::path folder_;
};

/// As the numbers lie in memory.
template <class T>
void write_raw(std::ostream& out, View<const T> matrix);
template <class T>
[[nodiscard]] Dense<T> read_raw(std::istream& in);

}  // namespace ninefold
