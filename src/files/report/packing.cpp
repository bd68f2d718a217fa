#include "files/report/packing.hpp"

#include <fmt/format.h>

#include <bit>
#include <nlohmann/json.hpp>
#include <set>

#include "analysis/field_quantities.hpp"
#include "files/formats/text_file.hpp"

namespace ninefold::report {

static_assert(std::endian::native == std::endian::little);

Json::Json(double number) {
  if (std::isfinite(number)) text_ = fmt::format("{:.12g}", number);
}

Json::Json(const std::string& text)
    : text_(nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)) {}

Json::Json(const std::vector<Json>& items) : text_("[") {
  for (const Json& item : items) text_.append(text_.size() > 1 ? "," : "").append(item.text_);
  text_ += ']';
}

Json Json::object(std::initializer_list<std::pair<std::string_view, Json>> members) {
  Json result;
  result.text_ = '{';
  for (const auto& [key, value] : members) {
    result.text_ += fmt::format("{}\"{}\":", result.text_.size() > 1 ? "," : "", key);
    result.text_ += value.text_;
  }
  result.text_ += '}';
  return result;
}

Json Json::base64(std::span<const std::byte> bytes) {
  Json result;
  result.text_ = '"';
  append_base64(result.text_, bytes);
  result.text_ += '"';
  return result;
}

Phasors::Phasors(ConstMatrixView values) {
  for (Index col = 0; col < values.cols; ++col) {
    for (Index row = 0; row < values.rows; ++row) add(values(row, col));
  }
}

void Phasors::add(Complex value) {
  for (const double part :
       {std::min(decibels(std::norm(value)), 300.0), std::arg(value) / radians(1)})
    values_.push_back(static_cast<std::int16_t>(std::lround(100 * part)));
}

std::vector<Index> choose(Index count, Index most, const std::vector<Index>& first) {
  most = std::min(most, count);
  std::set<Index> chosen;
  for (const Index place : first) {
    if (std::ssize(chosen) < most) chosen.insert(place);
  }
  std::vector<Index> others;
  for (Index place = 0; place < count; ++place) {
    if (!chosen.contains(place)) others.push_back(place);
  }
  const Index more = most - std::ssize(chosen), last = std::ssize(others) - 1;
  for (Index i = 0; i < more; ++i)
    chosen.insert(others[more == 1 ? last / 2 : (i * last + (more - 1) / 2) / (more - 1)]);
  return {chosen.begin(), chosen.end()};
}

}  // namespace ninefold::report
