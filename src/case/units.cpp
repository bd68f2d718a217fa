#include "case/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "core/text.hpp"

namespace ninefold {
namespace {

struct Character {
  char32_t code;
  std::size_t bytes;
};

/// The first of UTF-8 text.
Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t bytes = std::min<std::size_t>(std::countl_one(lead), text.size());
  if (bytes < 2 || bytes > 4) return {lead, 1};
  char32_t code = lead & (0x7FU >> bytes);
  for (const unsigned char byte : text.substr(1, bytes - 1)) code = code << 6U | (byte & 0x3FU);
  return {code, bytes};
}

/// Characters, and the ASCII that they stand for.
// clang-format off
constexpr auto look_alikes = std::to_array<std::pair<std::u32string_view, std::string_view>>({
    {U"\u00A0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u202F\u205F\u3000", " "},
    {U"\u00AD\u200B\u200E\u200F\u2060", ""},
    {U"\u2212\u2010\u2011\u2012\u2013\u207B", "-"}, {U"\u00B9", "1"}, {U"\u2044\u2215", "/"},
    {U"\u00B5\u03BC\U0001D707", "u"}, {U"\u2126\u03A9\U0001D6C0\U0001D6FA", "ohm"}, {U"\u2127", "mho"},
    {U"\u25A1\u25FB\u2610", "sq"},
    // The kelvin sign, and Greek and Cyrillic letters.
    {U"\u212A\u039A\u041A", "K"}, {U"\u03BA\u043A", "k"}, {U"\u039C\u041C", "M"}, {U"\u043C", "m"},
    {U"\u0397\u041D", "H"}, {U"\u03A4\u0422", "T"}, {U"\u0440", "p"},
    // Units as one character, from East Asian keyboards.
    {U"\u3390", "Hz"}, {U"\u3391", "kHz"}, {U"\u3392", "MHz"}, {U"\u3393", "GHz"}, {U"\u3394", "THz"},
    {U"\u338A", "pF"}, {U"\u338B", "nF"}, {U"\u338C", "uF"}, {U"\u33C0", "kohm"}, {U"\u33C1", "Mohm"},
    {U"\u339B", "um"}, {U"\u339C", "mm"}, {U"\u339D", "cm"}});

/// In lower case, without blanks and hyphens, and with the power of ten that each stands for.
struct Spelling {
  std::string_view unit, text;
  int power = 0;
};

constexpr auto unit_spellings = std::to_array<Spelling>({
    {"Hz", "hz"}, {"Hz", "hertz"},
    {"H", "h"}, {"H", "henry"}, {"H", "henrys"}, {"H", "henries"},
    {"F", "f"}, {"F", "farad"}, {"F", "farads"},
    {"ohm", "ohm"}, {"ohm", "ohms"},
    {"S/m", "s"}, {"S/m", "siemens"}, {"S/m", "mho"}, {"S/m", "mhos"}});

/// What may follow the name of a unit.
constexpr auto denominators = std::to_array<Spelling>({
    {"ohm", "/sq"}, {"ohm", "/sq."}, {"ohm", "/square"}, {"ohm", "persquare"},
    {"S/m", "/m"}, {"S/m", "/metre"}, {"S/m", "/meter"}, {"S/m", "permetre"}, {"S/m", "permeter"},
    {"S/m", "/cm", 2}, {"S/m", "/mm", 3}});

struct Prefix {
  std::string_view symbols, name;
  int power;
};

/// Letter case matters only where it tells two prefixes apart.
constexpr auto prefixes = std::to_array<Prefix>({
    {"", "", 0}, {"fF", "femto", -15}, {"pP", "pico", -12}, {"nN", "nano", -9}, {"uU", "micro", -6},
    {"m", "milli", -3}, {"kK", "kilo", 3}, {"", "kil", 3}, {"M", "mega", 6}, {"", "meg", 6},
    {"gG", "giga", 9}, {"tT", "tera", 12}});
// clang-format on

std::optional<int> prefix_power(std::string_view text, std::string_view unit) {
  if (unit == "Hz" && text == "m") return 6;  // nobody means millihertz by "mhz"
  const auto prefix = std::ranges::find_if(prefixes, [&](const Prefix& known) {
    return equal_ignoring_case(text, known.name) ||
           (text.size() == 1 && known.symbols.find(text) != std::string_view::npos);
  });
  return prefix == prefixes.end() ? std::nullopt : std::optional(prefix->power);
}

/// The power of ten of a spelling of `unit`, such as 9 for "GHz".
std::optional<int> unit_power(std::string symbol, std::string_view unit) {
  std::erase_if(symbol,
                [](char letter) { return letter == ' ' || letter == '\t' || letter == '-'; });
  if (symbol.empty()) return 0;
  if (symbol == "f") return std::nullopt;  // femto as likely as farad
  const auto ends = [&](const Spelling& known) {
    return known.unit == unit && lower_case(symbol).ends_with(known.text);
  };
  int power = 0;
  if (const auto below = std::ranges::find_if(denominators, ends); below != denominators.end()) {
    symbol.resize(symbol.size() - below->text.size());
    power = below->power;
  } else if (unit == "S/m") {
    return std::nullopt;
  }
  for (const Spelling& known : unit_spellings) {
    if (!ends(known)) continue;
    const auto prefix = prefix_power(symbol.substr(0, symbol.size() - known.text.size()), unit);
    if (prefix) return power + *prefix;
  }
  return std::nullopt;
}

}  // namespace

std::string plain_symbols(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    const Character next = first_character(text);
    const auto known = next.bytes == 1
                           ? look_alikes.end()
                           : std::ranges::find_if(look_alikes, [&](const auto& entry) {
                               return entry.first.find(next.code) != std::u32string_view::npos;
                             });
    if (known != look_alikes.end()) {
      plain += known->second;
    } else if (next.code >= 0xFF01 && next.code <= 0xFF5E) {  // the full-width forms of ! to ~
      plain += static_cast<char>(next.code - 0xFF01 + '!');
    } else {
      plain += text.substr(0, next.bytes);
    }
    text.remove_prefix(next.bytes);
  }
  return plain;
}

std::optional<double> parse_quantity(std::string_view text, std::string_view unit) {
  const std::string plain = plain_symbols(text);
  const std::string_view all = trimmed(plain);
  const std::string_view digits = all.substr(0, all.find_first_not_of("0123456789+-.eE"));
  const auto number = parse_number(digits);
  const auto power = unit_power(std::string(all.substr(digits.size())), unit);
  if (!number || !power) return std::nullopt;
  // Through the text, "2.4 GHz" is exactly 2.4e9.
  return parse_number(fmt::format("{}e{}", digits, *power))
      .value_or(*number * std::pow(10.0, *power));
}

std::string length_symbol(std::string_view text) {
  // clang-format off
  constexpr auto names = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"metre", "m"}, {"meter", "m"}, {"centimetre", "cm"}, {"centimeter", "cm"},
      {"millimetre", "mm"}, {"millimeter", "mm"}, {"micrometre", "um"}, {"micrometer", "um"},
      {"micron", "um"}, {"inch", "in"}, {"inches", "in"}, {"mil", "mil"}, {"thou", "mil"}});
  // clang-format on
  const std::string word = lower_case(trimmed(plain_symbols(text)));
  for (const auto& [name, symbol] : names) {
    if (word == symbol || word == name || word == std::string(name) + 's')
      return std::string(symbol);
  }
  return std::string(text);
}

std::string foreign_character(std::string_view text) {
  const std::string plain = plain_symbols(text);
  const auto found = std::ranges::find_if(plain, [](unsigned char byte) { return byte >= 0x80; });
  if (found == plain.end()) return {};
  const auto code = static_cast<unsigned>(first_character({found, plain.end()}).code);
  return fmt::format(" (with the character U+{:04X})", code);
}

}  // namespace ninefold
