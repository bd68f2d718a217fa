#pragma once

#include <optional>
#include <string>
#include <string_view>

/// Numbers and units as people type them, or paste them from documents.
namespace ninefold {

/// Text with its look-alikes in ASCII: blanks of any width, the minus sign, full-width forms, the
/// micro sign as "u", and both omegas as "ohm".
[[nodiscard]] std::string plain_symbols(std::string_view text);

/// Text such as "2.4 GHz" or "50 ohms", in `unit`: "Hz", "ohm", "H", "F" or "S/m".
[[nodiscard]] std::optional<double> parse_quantity(std::string_view text, std::string_view unit);

/// The symbol of a unit of length, such as "mm" for "Millimetres". Other text comes back as it is.
[[nodiscard]] std::string length_symbol(std::string_view text);

/// " (with the character U+041E)" for the first that `plain_symbols` leaves outside ASCII, if any.
[[nodiscard]] std::string foreign_character(std::string_view text);

}  // namespace ninefold
