#pragma once

#include <string_view>

namespace ninefold {

/// Receives what the library has to say. By default it is silent. Calls come only from the thread
/// that called the library; an exception thrown from one stops the work and is passed on.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void note(std::string_view /*text*/) {}
  virtual void warning(std::string_view /*text*/) {}

  /// Called often during a long phase, with `fraction` rising from 0 to 1.
  virtual void progress(std::string_view /*phase*/, double /*fraction*/) {}
};

}  // namespace ninefold
