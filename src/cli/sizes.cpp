#include <cmath>

#include "cli/commands.hpp"
#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

double parse_size(const std::string& text, const std::string& where) {
  const std::string lower = lower_case(trimmed(text));
  const std::size_t end = std::min(lower.find_first_not_of("0123456789+-.e"), lower.size());
  const double number = parse_number(std::string_view(lower).substr(0, end)).value_or(0);
  std::string_view unit = trimmed(std::string_view(lower).substr(end));
  // Nobody means so few bytes by a plain number.
  if (number > 0 && unit.empty()) return number < 1e4 ? 1e9 * number : number;
  if (unit.ends_with('b')) unit.remove_suffix(1);
  const bool binary = unit.size() == 2 && unit.back() == 'i';
  if (binary) unit.remove_suffix(1);
  const std::size_t prefix =
      unit.size() == 1 ? std::string_view("kmgt").find(unit) : std::string::npos;
  if (number <= 0 || (!unit.empty() && prefix == std::string::npos)) {
    throw InputError(where, in_quotes(text) + " is not a size. Write it as 8GB, 500MB or 1.5GiB.");
  }
  return unit.empty() ? number : number * std::pow(binary ? 1024 : 1000, prefix + 1);
}

}  // namespace ninefold
