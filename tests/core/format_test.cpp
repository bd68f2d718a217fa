#include "core/format.hpp"

#include <gtest/gtest.h>

#include <tuple>

namespace ninefold {
namespace {

TEST(Format, NeedAndLimitNeverReadAlike) {
  for (const auto& [need_bytes, limit_bytes, need, limit] :
       {std::tuple(20.001e9, 20e9, "20.1 GB", "20 GB"),
        {20e9, 19.999e9, "20 GB", "19.9 GB"},
        {999.9e6, 999.6e6, "1 GB", "999 MB"},
        {8.2 * 1e9 + 0.1, 8.2 * 1e9, "8.21 GB", "8.2 GB"},
        {153.6e9, 0.0, "154 GB", "0 B"}}) {
    const NeedAndLimit text = format_need_and_limit(need_bytes, limit_bytes);
    EXPECT_EQ(text.need, need);
    EXPECT_EQ(text.limit, limit);
  }
}

}  // namespace
}  // namespace ninefold
