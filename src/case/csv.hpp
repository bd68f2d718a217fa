#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"

/// The cells of a table, as spreadsheets and scripts write them.
namespace ninefold::csv {

/// The first of tab, semicolon, bar and comma outside quotes, or else a blank.
[[nodiscard]] char separator_of(std::string_view line);

/// The cells without their quotes and blanks, and without the empty ones at the end. A complex
/// number stays one cell, also as "1 + 2i" or "(1,2)".
[[nodiscard]] std::vector<std::string> split(std::string_view line, char separator);

/// A decimal comma can only be one where commas do not separate, or in quotes.
[[nodiscard]] std::optional<double> number_in(std::string cell);

/// A number that is written as complex: "1+2i", "(1+2j)", "1+j2", "2j", "(1,2)", or with a
/// magnitude, the angle sign and degrees.
[[nodiscard]] std::optional<Complex> complex_in(std::string_view cell);

/// A whole number, which may follow a label as in "P3" or "Port 3".
[[nodiscard]] std::optional<std::int64_t> index_in(std::string_view cell);

}  // namespace ninefold::csv
