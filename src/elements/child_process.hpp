#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace ninefold {

/// The child crashed, or used up its processor time.
class ChildFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Calls `work` in a forked copy of this process and returns its bytes. Whatever it loads, prints
/// or changes stays there. An InputError that it throws comes back as one, any other exception as
/// std::runtime_error. `waiting` is called a few times a second; if it throws, the child is ended.
[[nodiscard]] std::string call_in_child(const std::function<std::string()>& work, int cpu_seconds,
                                        const std::function<void()>& waiting);

}  // namespace ninefold
