#include "core/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <vector>

#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

using namespace std::string_view_literals;

char lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

void append_utf8(std::string& text, char32_t code) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[tail] | code >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

bool is_character(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

/// The bytes of the UTF-8 character that `text` starts with; 0 if there is none.
std::size_t utf8_length(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  if (first < 0x80) return 1;
  const std::size_t length = first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : 2;
  if (first < 0xC0 || first > 0xF4 || text.size() < length) return 0;
  char32_t code = first & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3F);
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  return code >= least[length] && is_character(code) ? length : 0;
}

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u32string_view row_128 = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  return byte < 0xA0 ? row_128[byte - 0x80] : byte;
}

struct Encoding {
  std::size_t width = 1;  ///< bytes of a code unit
  bool big_endian = false;
};

Encoding encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  // UTF-16 without a mark shows itself by the zero half of each ASCII character.
  const std::size_t units = std::min<std::size_t>(bytes.size() / 2, 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * units; ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (2 * std::max(zeros[0], zeros[1]) > units) return {2, zeros[0] > zeros[1]};
  return {};
}

std::string from_wide(std::string_view bytes, Encoding encoding, const std::string& where) {
  const auto damaged = [&] {
    return InputError(where,
                      "the file is not text, or is UTF-16 text that is damaged or cut off. Save it "
                      "as plain UTF-8 text.");
  };
  const auto take = [&] {
    if (bytes.size() < encoding.width) throw damaged();
    char32_t code = 0;
    for (std::size_t i = 0; i < encoding.width; ++i) {
      code = code << 8 |
             static_cast<unsigned char>(bytes[encoding.big_endian ? i : encoding.width - 1 - i]);
    }
    bytes.remove_prefix(encoding.width);
    return code;
  };
  std::string text;
  while (!bytes.empty()) {
    char32_t code = take();
    if (code >= 0xD800 && code < 0xDC00) {
      const char32_t low = take();
      if (low < 0xDC00 || low > 0xDFFF) throw damaged();
      code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    if (!is_character(code)) throw damaged();
    append_utf8(text, code);
  }
  return text;
}

/// Edits that turn `a` into `b`; swapping two neighbours counts as one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older, last, row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older = last;
    last = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t change = a[i - 1] == b[j - 1] ? 0 : 1;
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

template <class Number>
std::optional<Number> parse_whole(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& where) {
  std::string narrowed;
  if (const Encoding encoding = encoding_of(bytes); encoding.width > 1) {
    narrowed = from_wide(bytes, encoding, where);
    bytes = narrowed;
  }
  // Padding and the end-of-file mark of DOS.
  while (bytes.ends_with('\0') || bytes.ends_with('\x1A')) bytes.remove_suffix(1);

  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const auto plain = std::ranges::find_if(
        bytes, [](unsigned char byte) { return byte == 0 || byte == '\r' || byte >= 0x80; });
    text.append(bytes.begin(), plain);
    bytes.remove_prefix(plain - bytes.begin());
    if (bytes.empty()) break;
    if (bytes[0] == 0)
      throw InputError(where, "the file is not text. Save it as plain UTF-8 text.");
    std::size_t length = utf8_length(bytes);
    if (bytes[0] == '\r') {
      text += '\n';
      length = bytes.starts_with("\r\r\n") ? 3 : bytes.starts_with("\r\n") ? 2 : 1;
    } else if (length == 0) {
      append_utf8(text, from_windows_1252(bytes[0]));
      length = 1;
    } else if (!bytes.starts_with("\xEF\xBB\xBF")) {  // files joined together have several marks
      text += bytes.substr(0, length);
    }
    bytes.remove_prefix(length);
  }
  return text;
}

bool needs_code_page(std::string_view bytes) {
  if (encoding_of(bytes).width > 1) return false;
  while (!bytes.empty() && utf8_length(bytes) > 0) bytes.remove_prefix(utf8_length(bytes));
  return !bytes.empty();
}

std::string_view trimmed(std::string_view text) {
  const auto blank = [](char letter) {
    return letter == ' ' || (letter >= '\t' && letter <= '\r');
  };
  while (!text.empty() && blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) letter = lower(letter);
  return result;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower, lower);
}

std::optional<double> parse_number(std::string_view text) {
  const auto value = parse_whole<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  return parse_whole<std::int64_t>(text);
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::string result = "\"";
  while (!text.empty() && result.size() <= longest) {
    const std::size_t length = utf8_length(text);
    const auto first = static_cast<unsigned char>(text[0]);
    const bool control = length == 0 || first < ' ' || first == 0x7F ||
                         (first == 0xC2 && static_cast<unsigned char>(text[1]) < 0xA0);
    result += control ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result + (text.empty() ? "\"" : "...\"");
}

std::string listed(std::span<const std::string_view> words, std::string_view last_joint) {
  std::string result;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) result += i + 1 < words.size() ? ", " : " " + std::string(last_joint) + " ";
    result += words[i];
  }
  return result;
}

std::string counted(std::int64_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::string suggestion(std::string_view word, std::span<const std::string_view> known) {
  constexpr std::size_t longest = 100;
  std::size_t least = 1 + word.size() / 3;
  std::string result;
  for (const std::string_view candidate : known) {
    if (word.size() > longest || candidate.size() > longest) continue;
    const std::size_t edits = edit_distance(lower_case(word), lower_case(candidate));
    if (edits < least) {
      least = edits;
      result = " Did you mean " + in_quotes(candidate) + "?";
    }
  }
  return result;
}

}  // namespace ninefold
