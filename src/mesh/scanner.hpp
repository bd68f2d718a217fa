#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/geometry.hpp"

namespace ninefold {

/// Steps through a mesh file's words, lines or bytes. Whatever is not as asked for throws
/// InputError with the line, or the byte in a binary file.
class Scanner {
 public:
  Scanner(std::string_view data, std::string name) : data_(data), name_(std::move(name)) {}

  /// From here on, places are counted in bytes, and `raw` reads this byte order.
  void set_binary(std::endian order) {
    binary_ = true;
    order_ = order;
  }
  [[nodiscard]] bool binary() const { return binary_; }
  [[nodiscard]] std::size_t bytes_left() const { return data_.size() - at_; }

  /// Empty at the end of the file.
  std::string_view word();
  /// The rest of the line, without its end, which is passed.
  std::string_view line();
  std::string_view bytes(std::size_t count);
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

  /// Refuses a point that is not finite or is beyond `max_coordinate`.
  Vec3 checked(Vec3 point) const;
  /// Refuses a count that a header claims, if it is past `limit` or more than the rest of the file
  /// can hold at `least_bytes` each.
  void check_count(std::int64_t count, std::string_view what, std::int64_t limit,
                   std::size_t least_bytes) const;

  /// Of what was read last, or of an earlier `mark`.
  [[nodiscard]] std::size_t mark() const { return mark_; }
  [[nodiscard]] std::string where(std::size_t mark) const;
  [[noreturn]] void fail(const std::string& message) const;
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
