#pragma once

#include <stdexcept>
#include <string>

namespace ninefold {

/// The input is wrong or too large. The command ends with status 2.
class InputError : public std::runtime_error {
 public:
  /// `where` names the file and the place in it; `message` gives the cause, then the remedy.
  InputError(const std::string& where, const std::string& message)
      : std::runtime_error(where.empty() ? message : where + ": " + message) {}
};

/// The tolerance could not be reached; the message says what was. The command ends with status 1.
class AccuracyError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace ninefold
