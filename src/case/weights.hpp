#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

inline constexpr std::size_t max_weights_bytes = 64'000'000;

/// The weights of ports 1, 2, ... from a table as spreadsheets and scripts save it; not all are
/// zero. Throws InputError, starting with `name` and the line, for whatever could be misread.
[[nodiscard]] std::vector<Complex> parse_weights(std::string_view bytes, const std::string& name,
                                                 Observer& observer);

}  // namespace ninefold
