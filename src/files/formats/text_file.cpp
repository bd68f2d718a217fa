#include "files/formats/text_file.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <set>

#include "core/text.hpp"

namespace ninefold {
namespace {

void append(std::string& text, double value, std::chars_format format, int precision) {
  std::array<char, 40> digits;
  // Neither a zero nor a NaN keeps its sign.
  const double plain = std::isnan(value) ? std::abs(value) : value + 0.0;
  text.append(
      digits.data(),
      std::to_chars(digits.data(), digits.data() + digits.size(), plain, format, precision).ptr);
}

bool is_plain(unsigned char byte) {
  return (byte >= '0' && byte <= '9') || (byte >= 'a' && byte <= 'z') ||
         (byte >= 'A' && byte <= 'Z') || byte >= 0x80;
}

}  // namespace

void append_scientific(std::string& text, double value) {
  append(text, value, std::chars_format::scientific, 9);
}

void append_number(std::string& text, double value, int digits) {
  append(text, value, std::chars_format::general, digits);
}

CsvFile& CsvFile::text(std::string_view value) {
  const std::size_t start = value.find_first_not_of(' ');
  const bool formula = start != std::string::npos &&
                       std::string_view("=+-@\t\r\n").find(value[start]) != std::string::npos;
  // Some spreadsheets split at semicolons or tabs whatever the file's separator is.
  const bool quoted = value.find_first_of(",;\"\t\r\n") != std::string::npos;
  if (quoted) row_ += '"';
  if (formula) row_ += '\'';
  for (const char letter : value) row_.append(letter == '"' ? 2 : 1, letter);
  row_ += quoted ? "\"," : ",";
  return *this;
}

CsvFile& CsvFile::exact(std::initializer_list<double> values) {
  for (const double value : values) {
    append_number(row_, value, 15);
    row_ += ',';
  }
  return *this;
}

CsvFile& CsvFile::numbers(std::initializer_list<double> values) {
  for (const double value : values) {
    append_number(row_, value, 9);
    row_ += ',';
  }
  return *this;
}

CsvFile& CsvFile::complex(std::initializer_list<Complex> values) {
  for (const Complex value : values) numbers({value.real(), value.imag()});
  return *this;
}

void CsvFile::end_row() {
  row_.back() = '\n';
  if (!file_) file_.emplace(path_);
  file_->write(row_);
  row_.clear();
}

std::vector<std::string> file_stems(std::span<const std::string> names) {
  constexpr std::size_t longest = 100;
  std::vector<std::string> stems;
  std::set<std::string> taken;  // in lower case, for file systems that ignore it
  for (const std::string& name : names) {
    std::string base;
    for (const char letter : name) {
      const bool within_character = (static_cast<unsigned char>(letter) & 0xC0) == 0x80;
      if (base.size() >= longest && !within_character) break;
      const bool inner = !base.empty() && (letter == '-' || letter == '+' ||
                                           (letter == '.' && is_plain(base.back())));
      base += is_plain(letter) || inner ? letter : '_';
    }
    std::string stem = base;
    for (int copy = 2; !taken.insert(lower_case(stem)).second; ++copy) {
      stem = base + "-" + std::to_string(copy);
    }
    stems.push_back(std::move(stem));
  }
  return stems;
}

std::string printable(std::string_view text) {
  std::string result(text);
  std::ranges::replace_if(result, [](unsigned char byte) { return byte < ' ' || byte > '~'; }, '?');
  return result;
}

void append_base64(std::string& text, std::span<const std::byte> bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - first);
    unsigned bits = 0;
    for (std::size_t i = 0; i < count; ++i)
      bits |= std::to_integer<unsigned>(bytes[first + i]) << (16 - 8 * i);
    for (std::size_t i = 0; i < 4; ++i)
      text += i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=';
  }
}

}  // namespace ninefold
