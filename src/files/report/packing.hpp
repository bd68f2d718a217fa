#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/matrix.hpp"

/// JSON for the report, piece by piece. Long arrays are little-endian bytes in base64, which
/// web/common.js unpacks.
namespace ninefold::report {

/// The text of a JSON value. A number that is not finite is null.
class Json {
 public:
  Json() = default;
  Json(double number);
  Json(const std::string& text);
  Json(const std::vector<Json>& items);
  template <class T>
  Json(const std::vector<T>& items) : Json(std::vector<Json>(items.begin(), items.end())) {}

  [[nodiscard]] static Json object(
      std::initializer_list<std::pair<std::string_view, Json>> members);
  [[nodiscard]] static Json base64(std::span<const std::byte> bytes);

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string text_ = "null";
};

template <class T>
[[nodiscard]] Json packed(const std::vector<T>& values) {
  return Json::base64(std::as_bytes(std::span(values)));
}

/// Complex numbers as hundredths of a decibel, from -300 dB, and hundredths of a degree.
class Phasors {
 public:
  static constexpr Index bytes_each = 4;

  Phasors() = default;
  /// Column by column.
  explicit Phasors(ConstMatrixView values);

  void add(Complex value);
  [[nodiscard]] Json json() const { return packed(values_); }

 private:
  std::vector<std::int16_t> values_;
};

/// At most `most` of 0 to `count` - 1, rising: those of `first` as far as they go, and the rest
/// spread evenly.
[[nodiscard]] std::vector<Index> choose(Index count, Index most,
                                        const std::vector<Index>& first = {});

template <class T>
[[nodiscard]] std::vector<T> picked(const std::vector<T>& values,
                                    const std::vector<Index>& places) {
  std::vector<T> result;
  result.reserve(places.size());
  for (const Index place : places) result.push_back(values[place]);
  return result;
}

}  // namespace ninefold::report
