#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "mesh/mesh_file.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

/// A number as Fortran writes it. The exponent may follow E, D or just its sign: 1.5-3 is 0.0015.
[[nodiscard]] std::optional<double> parse_fortran_number(std::string text);

/// Refuses a point that is not finite or is beyond `max_coordinate`, through `source.fail`.
Vec3 checked(Vec3 point, const auto& source) {
  for (const double value : {point.x, point.y, point.z}) {
    if (std::abs(value) <= max_coordinate) continue;
    source.fail(
        "the coordinate {:g} is not a finite number within the limit of {:g}. Export the mesh "
        "again.",
        value, max_coordinate);
  }
  return point;
}

/// Steps through a mesh file's words, lines or bytes. Whatever is not as asked for throws
/// InputError with the line, or the byte in a binary file.
class Scanner {
 public:
  Scanner(std::string_view data, std::string name) : data_(data), name_(std::move(name)) {}

  /// From here on, messages count bytes and not lines, and `raw` reads this byte order.
  void set_binary(std::endian order) {
    binary_ = true;
    order_ = order;
  }
  [[nodiscard]] bool binary() const { return binary_; }
  [[nodiscard]] std::size_t bytes_left() const { return data_.size() - at_; }

  /// Empty at the end of the file.
  std::string_view word();
  /// Empty at the end of the line, which is not passed.
  std::string_view word_in_line();
  /// The rest of the line, without its end, which is passed.
  std::string_view line();
  std::string_view bytes(std::size_t count);
  /// Goes back to where `part`, which this scanner gave, begins.
  void rewind_to(std::string_view part) { at_ = part.data() - data_.data(); }
  /// Passes the next word, which must be `keyword` in any letter case.
  void expect(std::string_view keyword);
  /// Passes the end of the line, which must come next.
  void end_line();
  /// Passes all up to and with the `marker`, in any letter case. Its first character is no letter.
  void pass(std::string_view marker);

  double number();
  std::int64_t integer();
  template <class T>
  T raw() {
    std::array<char, sizeof(T)> copy;
    std::ranges::copy(bytes(sizeof(T)), copy.begin());
    if (order_ != std::endian::native) std::ranges::reverse(copy);
    return std::bit_cast<T>(copy);
  }

  /// Refuses a count that a header claims, if it is past `limit` or more than the rest of the file
  /// can hold at `least_bytes` each.
  void check_count(std::int64_t count, std::string_view what, std::int64_t limit,
                   std::size_t least_bytes) const;

  /// The file, and the line or byte that was read last.
  [[nodiscard]] std::string where() const;
  template <class... Values>
  [[noreturn]] void fail(fmt::format_string<Values...> text, Values&&... values) const {
    throw InputError(where(), fmt::format(text, std::forward<Values>(values)...));
  }
  [[noreturn]] void cut_off(std::string_view missing) const;
  [[noreturn]] void unexpected(std::string_view found, std::string_view wanted) const;

 private:
  std::string_view data_;
  std::string name_;
  std::size_t at_ = 0, mark_ = 0;
  bool binary_ = false;
  std::endian order_ = std::endian::little;
};

}  // namespace ninefold
