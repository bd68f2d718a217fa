#pragma once

#include <bit>
#include <nlohmann/json.hpp>

#include "analysis/figures.hpp"
#include "files/formats/text_file.hpp"

/// In the JSON of the report, long arrays are little-endian bytes in base64, which
/// web/common.js unpacks.
namespace ninefold::report {

using Json = nlohmann::ordered_json;

template <class T>
[[nodiscard]] Json packed(const std::vector<T>& values) {
  static_assert(std::endian::native == std::endian::little);
  std::string text;
  append_base64(text, std::as_bytes(std::span(values)));
  return text;
}

/// Complex numbers as hundredths of a decibel, from -300 dB, and hundredths of a degree.
class Phasors {
 public:
  static constexpr Index bytes_each = 4;

  Phasors() = default;
  /// Column by column.
  explicit Phasors(ConstMatrixView values) {
    for (Index col = 0; col < values.cols; ++col) {
      for (Index row = 0; row < values.rows; ++row) add(values(row, col));
    }
  }

  void add(Complex value) {
    for (const double part :
         {std::min(decibels(std::norm(value)), 300.0), std::arg(value) / radians(1)})
      values_.push_back(static_cast<std::int16_t>(std::lround(100 * part)));
  }
  /// A real number, by its level. One that is undefined gets the lowest.
  void add_level(double level_db) { add(std::isnan(level_db) ? 0 : std::pow(10, level_db / 20)); }
  [[nodiscard]] Json json() const { return packed(values_); }

 private:
  std::vector<std::int16_t> values_;
};

template <class T>
[[nodiscard]] std::vector<T> picked(const std::vector<T>& values,
                                    const std::vector<Index>& indices) {
  std::vector<T> result;
  result.reserve(indices.size());
  for (const Index frequency_index : indices) result.push_back(values[frequency_index]);
  return result;
}

}  // namespace ninefold::report
