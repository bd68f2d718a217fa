#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "ninefold/errors.hpp"
#include "ninefold/observer.hpp"

namespace ninefold::test {

/// Keeps what the library says.
struct Listener : Observer {
  std::vector<std::string> notes, warnings;
  void note(std::string_view text) override { notes.emplace_back(text); }
  void warning(std::string_view text) override { warnings.emplace_back(text); }
};

/// Expects `action` to throw an error that has all these words, and returns its message.
template <class Error = InputError>
std::string expect_error(const auto& action, const std::vector<std::string>& words) {
  try {
    (void)action();
  } catch (const Error& error) {
    const std::string message = error.what();
    for (const std::string& word : words) EXPECT_NE(message.find(word), message.npos) << message;
    return message;
  }
  ADD_FAILURE() << "no error, though it should say: " << words.front();
  return {};
}

}  // namespace ninefold::test
