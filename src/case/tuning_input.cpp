#include "case/tuning_input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/keys.hpp"
#include "case/request_values.hpp"
#include "case/toml_tree.hpp"
#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

constexpr double largest_value = 1e16;

double start_of(const Table& root, const std::string& name, const Value& mention) {
  const std::vector<std::string> names =
      root.has("parameters") ? root.at("parameters").table().keys() : std::vector<std::string>();
  if (std::ranges::count(names, name) == 0) {
    mention.fail(
        fmt::format("there is no parameter {}.{} Give it a value under [parameters], and use its "
                    "name, in quotes, where the case has that number.",
                    in_quotes(name),
                    suggestion(name, std::vector<std::string_view>(names.begin(), names.end()))));
  }
  const Value value = root.at("parameters").table().at(name);
  if (!value.is_number())
    value.fail(
        "a parameter that is tuned must be a plain number. Give one, or tune those of its "
        "formula.");
  return value.number();
}

std::vector<double> read_limits(const Value& value, double start) {
  const std::vector<Value> ends = value.list(2);
  const double low = ends[0].number(-largest_value, largest_value),
               high = ends[1].number(-largest_value, largest_value);
  if (!(low < high && low <= start && start <= high))
    value.fail(
        fmt::format("these limits do not hold the parameter's value of {:g}. Give one below it, "
                    "then one above.",
                    start));
  return {low, high};
}

/// Where the number that a line gives to a key starts.
std::size_t value_position(std::string_view text, int line, std::string_view key) {
  std::size_t at = 0;
  for (; line > 1; --line) at = text.find('\n', at) + 1;
  for (; (at = text.find('=', at)) != std::string_view::npos; ++at) {
    const std::string_view before =
        text.substr(0, text.find_last_not_of(" \t\"'\xC2\xA0", at - 1) + 1);
    if (before.substr(before.find_last_of(" \t\n\"'{,.\xA0") + 1) == key)
      return text.find_first_of("+-0123456789", at);
  }
  return at;
}

}  // namespace

TuningRequest read_tuning(const Table& root) {
  const Table table =
      root.at("tune", "{vary = {length = [10, 14]}}, for a length under [parameters].").table();
  table.allow(keys_of("tune"));
  TuningRequest tuning{.is_sweep = table.has("sweep")};
  if (tuning.is_sweep && table.has("vary"))
    table.at("vary").fail("parameters are either varied or swept. Keep vary or sweep.");
  const Table chosen = table.at(tuning.is_sweep ? "sweep" : "vary", "{length = [10, 14]}").table();
  const std::vector<std::string> names = chosen.keys();
  if (names.empty() || std::ssize(names) > max_tuned_parameters)
    chosen.fail(fmt::format("this names {}. Give 1 to {}.", counted(std::ssize(names), "parameter"),
                            max_tuned_parameters));
  double trials = 1;
  for (const std::string& name : names) {
    const Value value = chosen.at(name);
    const double start = start_of(root, name, value);
    tuning.parameters.push_back(
        {name, start,
         tuning.is_sweep ? read_samples(value, largest_value) : read_limits(value, start)});
    trials *= static_cast<double>(tuning.parameters.back().values.size());
    if (tuning.is_sweep && trials > max_trials)
      chosen.fail(
          fmt::format("these values make more than the limit of {} runs. Give fewer.", max_trials));
  }
  if (const auto match = table.find("match_db")) {
    tuning.match_db = -std::abs(match->number(-60, 60));
    if (tuning.match_db > -1) match->fail("such a reflection is no match. Give -10, say.");
  }
  if (const auto ratio = table.find("axial_ratio_db")) {
    tuning.axial_ratio_db = ratio->number(0.05, 20);
    if (!root.has("scan"))
      ratio->fail(
          "the axial ratio is taken in the directions of a scan. Add a [[scan]] with theta = [0].");
  }
  if (const auto most = table.find("most_runs"))
    tuning.most_trials = static_cast<int>(most->integer(1, max_trials));
  if (tuning.is_sweep) tuning.most_trials = static_cast<int>(trials);
  return tuning;
}

std::string with_values(std::string text, const std::string& name, const TuningRequest& tuning,
                        std::span<const double> values) {
  const TomlNode root = parse_toml_tree(text, name);
  const std::vector<TomlNode>& all =
      std::ranges::find(root.items, "parameters", &TomlNode::key)->items;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::string& key = tuning.parameters[i].name;
    const int line = std::ranges::find(all, key, &TomlNode::key)->line;
    const std::size_t at = value_position(text, line, key);
    if (at == std::string::npos)
      throw InputError(fmt::format("{}:{}", name, line),
                       fmt::format("the value cannot be replaced. Write it as {} = NUMBER.", key));
    text.replace(at, text.find_first_of(" \t\n,}#\xC2", at) - at, fmt::format("{}", values[i]));
  }
  return text;
}

}  // namespace ninefold
