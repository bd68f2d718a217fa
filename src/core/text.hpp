#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace ninefold {

/// A text file's bytes as UTF-8 with "\n" line ends and no byte-order mark. Reads UTF-8, UTF-16 and
/// UTF-32, and takes a byte that is no part of a UTF-8 character as Windows-1252.
/// Throws InputError, starting with `where`, if the bytes are not text.
[[nodiscard]] std::string decode_text(std::string_view bytes, const std::string& where);

/// Whether `decode_text` has to guess at the code page of a byte.
[[nodiscard]] bool needs_code_page(std::string_view bytes);

/// Without blanks at either end.
[[nodiscard]] std::string_view trimmed(std::string_view text);

/// With A to Z in lower case.
[[nodiscard]] std::string lower_case(std::string_view text);
[[nodiscard]] bool equal_ignoring_case(std::string_view a, std::string_view b);

/// The whole of `text` as a finite number with a decimal point, in any locale.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);
[[nodiscard]] std::optional<std::int64_t> parse_integer(std::string_view text);

/// A user's text for a message: in quotes, shortened, and with no control characters.
[[nodiscard]] std::string in_quotes(std::string_view text);

/// "a, b or c"
[[nodiscard]] std::string listed(std::span<const std::string_view> words,
                                 std::string_view last_joint = "or");

/// "1 port", "2 ports"
[[nodiscard]] std::string counted(std::int64_t count, std::string_view noun);

/// " Did you mean ...?" if `word` looks like a slip for one of `known`, and nothing otherwise.
[[nodiscard]] std::string suggestion(std::string_view word,
                                     std::span<const std::string_view> known);

}  // namespace ninefold
