#include "case/request_values.hpp"

#include <fmt/format.h>

#include "case/keys.hpp"

namespace ninefold {
namespace {

/// Frequencies this close, relatively, are the same.
constexpr double same_frequency = 1e-9;

double read_frequency(const Value& value) {
  if (value.is_number() && value.number() > 0 && value.number() < 1e3) {
    value.fail(
        fmt::format("{0} Hz is below the limit of 1 kHz: a plain number is in hertz. Write "
                    "a unit with it, as in \"{0} GHz\".",
                    value.number()));
  }
  return value.quantity("Hz", 1e3, 1e16);
}

std::vector<Value> one_or_more(const Value& value, Index most) {
  const std::vector<Value> items = value.is_list() ? value.list() : std::vector{value};
  if (items.empty()) value.fail("the list is empty. Give at least one value.");
  if (std::ssize(items) > most) {
    value.fail(
        fmt::format("{} values are more than the limit of {}. Give fewer.", items.size(), most));
  }
  return items;
}

std::vector<double> read_band(const Table& table) {
  const double start = read_frequency(table.at("start", "\"1 GHz\""));
  const double stop = read_frequency(table.at("stop", "\"3 GHz\""));
  const Value count_value = table.at("count", "21");
  const Index count = count_value.integer(1, max_frequencies);
  if (stop < start) table.at("stop").fail("this is below start. Exchange the two.");
  if (count == 1 && stop != start) {
    count_value.fail("one frequency cannot be both start and stop. Give 2 or more, or use values.");
  }
  if (count > 1 && stop - start < 10 * same_frequency * stop * (count - 1)) {
    count_value.fail("the frequencies would coincide. Give fewer, or a wider band.");
  }
  const auto spacing = table.find("spacing");
  if (!spacing || spacing->choice(words_of("frequency", "spacing")) == 0)
    return evenly_spaced(start, stop, count);
  std::vector<double> values = evenly_spaced(0, 1, count);
  for (double& value : values) value = start * std::pow(stop / start, value);
  values.back() = stop;
  return values;
}

/// Adds a frequency to a rising list, unless it is there, and returns its index.
Index include(std::vector<double>& values, double frequency) {
  auto at = std::ranges::lower_bound(values, frequency * (1 - same_frequency));
  if (at == values.end() || *at > frequency * (1 + same_frequency)) {
    at = values.insert(at, frequency);
  }
  return at - values.begin();
}

std::vector<double> read_list(const Value& list) {
  std::vector<double> given, values;
  for (const Value& item : one_or_more(list, max_frequencies))
    given.push_back(read_frequency(item));
  std::ranges::sort(given);
  for (const double frequency : given) include(values, frequency);
  return values;
}

}  // namespace

Frequencies read_frequencies(const Table& table) {
  table.allow(keys_of("frequency"));
  Frequencies result;
  if (const auto values = table.find("values")) {
    for (const char* key : {"start", "stop", "count", "spacing"}) {
      if (const auto clash = table.find(key)) {
        clash->fail("this does not go with values. Give values, or start, stop and count.");
      }
    }
    result.values_hz = read_list(*values);
  } else if (table.has("start") || table.has("stop")) {
    result.values_hz = read_band(table);
  } else {
    table.fail("no frequency is given. Add values = [\"2.4 GHz\"], or start, stop and count.");
  }

  const auto sweep = table.find("sweep");
  const auto tolerance = table.find("tolerance");
  const double sweep_tolerance = tolerance && sweep ? tolerance->number(1e-6, 0.1) : 1e-3;
  if (sweep && sweep->choice(words_of("frequency", "sweep")) == 1) {
    result.sweep_tolerance = sweep_tolerance;
  } else if (tolerance && !sweep) {
    tolerance->fail(
        "this is the tolerance of an adaptive sweep. Add sweep = \"adaptive\", or move it to "
        "[solver].");
  }
  if (const auto pinned = table.find("pinned")) {
    // They rise, so a later one leaves the indices of the earlier ones as they are.
    for (const double frequency : read_list(*pinned)) {
      result.pinned.push_back(include(result.values_hz, frequency));
    }
  }
  return result;
}

std::vector<double> read_samples(const Value& value, double limit) {
  constexpr Index most = 100'000;
  if (!value.is_table()) {
    std::vector<double> values;
    for (const Value& item : one_or_more(value, most)) values.push_back(item.number(-limit, limit));
    return values;
  }
  const Table range = value.table();
  range.allow(keys_of("range"));
  const double start = range.at("start").number(-limit, limit);
  const double stop = range.at("stop").number(-limit, limit);
  const auto step = range.find("step");
  if (!step) return evenly_spaced(start, stop, range.at("count", "91").integer(1, most));
  if (range.has("count")) step->fail("this does not go with count. Give one of the two.");
  const double steps = std::abs(stop - start) / step->number(0, 2 * limit);
  if (!(steps <= most))
    step->fail(fmt::format("this makes more than the limit of {} steps. Give a longer one.", most));
  if (std::abs(steps - std::round(steps)) > 1e-6) {
    step->fail("these steps do not end at stop. Change either, or give count instead.");
  }
  return evenly_spaced(start, stop, std::lround(steps) + 1);
}

AngleGrid read_angles(const Table& table, AngleGrid angles) {
  if (table.has("theta") || angles.theta_deg.empty()) {
    angles.theta_deg = read_samples(table.at("theta", "{start = 0, stop = 60, count = 31}"), 360);
  }
  if (table.has("phi") || angles.phi_deg.empty()) {
    angles.phi_deg = read_samples(table.at("phi", "[0, 90]"), 360);
  }
  if (angles.size() > max_directions) {
    table.fail(fmt::format("theta and phi make {} directions, and the limit is {}. Give fewer.",
                           angles.size(), max_directions));
  }
  return angles;
}

std::vector<double> evenly_spaced(double start, double stop, Index count) {
  std::vector<double> values(count, start);
  // This form is exact wherever the true value is a whole number.
  for (Index i = 1; i < count; ++i) values[i] = (start * (count - 1 - i) + stop * i) / (count - 1);
  if (count > 1) values.back() = stop;
  return values;
}

bool is_evenly_spaced(const std::vector<double>& values) {
  if (values.size() > 1 && values.front() == values.back()) return false;
  return std::ranges::equal(values,
                            evenly_spaced(values.front(), values.back(), std::ssize(values)),
                            [](double a, double b) { return std::abs(a - b) < 1e-6; });
}

std::vector<Direction> AngleGrid::directions() const {
  std::vector<Direction> result(size());
  for (Index i = 0; i < size(); ++i) result[i] = direction(i);
  return result;
}

std::vector<std::array<double, 2>> UvGrid::points() const {
  std::vector<std::array<double, 2>> result;
  for (const double x : u) {
    for (const double y : v) {
      if (x * x + y * y <= 1 + 1e-12) result.push_back({x, y});
    }
  }
  return result;
}

std::vector<Direction> UvGrid::directions() const {
  std::vector<Direction> result;
  for (const auto& [x, y] : points()) {
    result.push_back({std::asin(std::min(1.0, std::hypot(x, y))), std::atan2(y, x)});
  }
  return result;
}

}  // namespace ninefold
