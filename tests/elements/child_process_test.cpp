#include "elements/child_process.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "core/parallel.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

std::string call(const std::function<std::string()>& work) {
  return call_in_child(work, 1, [] {});
}

TEST(ChildProcess, ReturnsMoreThanAPipeHoldsAndKeepsItsOutputAndChanges) {
  int changed = 0;
  testing::internal::CaptureStdout();
  const std::string reply = call([&] {
    changed = 1;
    std::puts("noise");
    std::fflush(stdout);
    return std::string(1'000'000, 'x');
  });
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_EQ(reply, std::string(1'000'000, 'x'));
  EXPECT_EQ(changed, 0);
}

TEST(ChildProcess, CanUseThreadsAfterTheParentHas) {
  const auto on_two_threads = [] {
    set_thread_count(2);
    std::string letters(8, ' ');
    parallel_for(8, [&](Index at) { letters[at] = static_cast<char>('a' + at); });
    return letters;
  };
  const std::string here = on_two_threads();
  EXPECT_EQ(call(on_two_threads), here);
}

TEST(ChildProcess, PassesOnExceptions) {
  EXPECT_THROW(call([]() -> std::string { throw InputError("here", "wrong"); }), InputError);
  EXPECT_THROW(call([]() -> std::string { throw std::bad_alloc(); }), std::runtime_error);
}

TEST(ChildProcess, ReportsACrashAndAnEndlessLoop) {
  EXPECT_THROW(call([]() -> std::string { std::abort(); }), ChildFailure);
  const auto endless = []() -> std::string {
    for (;;) getppid();
  };
  EXPECT_THROW(call(endless), ChildFailure);
}

TEST(ChildProcess, EndsWhenTheCallerStopsWaiting) {
  const auto asleep = []() -> std::string {
    for (;;) pause();
  };
  EXPECT_THROW((void)call_in_child(asleep, 1, [] { throw std::logic_error("stop"); }),
               std::logic_error);
}

}  // namespace
}  // namespace ninefold
