#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

namespace ninefold {

using Parameters = std::map<std::string, double, std::less<>>;

inline constexpr std::size_t max_formula_bytes = 1000;

/// Its text gives the cause, then the remedy.
struct FormulaError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The value of numbers and names joined by + - * / ^ and brackets, with `pi` and a few functions,
/// whose angles are degrees. A number may stand directly before `wavelength`. Nothing is run as
/// code. The result is finite, or FormulaError is thrown.
[[nodiscard]] double evaluate_formula(std::string_view text, const Parameters& parameters);

/// Whether a formula can have a parameter of this name.
[[nodiscard]] bool is_free_name(std::string_view name);

}  // namespace ninefold
