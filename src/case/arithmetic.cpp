#include "case/arithmetic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "case/units.hpp"
#include "core/text.hpp"
#include "core/types.hpp"

namespace ninefold {
namespace {

struct Function {
  std::string_view name;
  double (*of)(double);
};
constexpr std::array<Function, 10> functions{
    {{"sqrt", [](double x) { return std::sqrt(x); }},
     {"abs", [](double x) { return std::abs(x); }},
     {"exp", [](double x) { return std::exp(x); }},
     {"ln", [](double x) { return std::log(x); }},
     {"log10", [](double x) { return std::log10(x); }},
     {"round", [](double x) { return std::round(x); }},
     {"sin", [](double x) { return std::sin(radians(x)); }},
     {"cos", [](double x) { return std::cos(radians(x)); }},
     {"tan", [](double x) { return std::tan(radians(x)); }},
     {"atan", [](double x) { return degrees(std::atan(x)); }}}};

constexpr std::array<std::string_view, 4> wavelength_names{"wavelength", "wavelengths", "lambda",
                                                           "\u03BB"};

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Any character outside ASCII counts, for the Greek lambda.
bool is_letter(char letter) {
  return letter == '_' || (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
         (static_cast<unsigned char>(letter) & 0x80U) != 0;
}

std::string_view name_at(std::string_view text) {
  const auto* end = std::ranges::find_if(
      text, [](char letter) { return !is_letter(letter) && !is_digit(letter); });
  return text.empty() || !is_letter(text[0]) ? std::string_view()
                                             : std::string_view(text.begin(), end);
}

bool is_wavelength(std::string_view name) {
  return std::ranges::count(wavelength_names, lower_case(name)) > 0;
}

/// By recursive descent; `max_formula_bytes` bounds its depth.
class Parser {
 public:
  Parser(std::string_view text, const Parameters& parameters)
      : rest_(trimmed(text)), parameters_(parameters) {}

  double whole() {
    const double value = sum();
    if (!rest_.empty()) refuse("one of + - * / ^");
    return value;
  }

 private:
  void skip(std::size_t count) { rest_ = trimmed(rest_.substr(count)); }
  bool takes(std::string_view symbol) {
    if (!rest_.starts_with(symbol)) return false;
    skip(symbol.size());
    return true;
  }
  [[noreturn]] void refuse(std::string_view wanted) const {
    throw FormulaError(
        fmt::format("{} is missing {}. Give a formula such as \"length / 2 + 0.1\", with decimal "
                    "points and no units.",
                    wanted, rest_.empty() ? "at the end" : "before " + in_quotes(rest_)));
  }

  double sum() {
    double value = product();
    for (bool adds = false; (adds = takes("+")) || takes("-");)
      value += (adds ? 1 : -1) * product();
    return value;
  }
  double product() {
    double value = power();
    // As in speech, 1/2 wavelength is half of one.
    for (bool divides = false;
         (divides = takes("/")) || takes("*") || is_wavelength(name_at(rest_));)
      value = divides ? value / power() : value * power();
    return value;
  }
  double power() {
    if (takes("-")) return -power();
    if (takes("+")) return power();
    const double base = factor();
    return takes("^") || takes("**") ? std::pow(base, power()) : base;
  }
  double bracketed() {
    if (!takes("(")) refuse("an opening bracket");
    const double value = sum();
    if (!takes(")")) refuse("a closing bracket");
    return value;
  }
  double factor() {
    if (rest_.starts_with("(")) return bracketed();
    if (!name_at(rest_).empty()) return named();
    // The longest start that is a number.
    for (std::size_t size = std::min(rest_.find_first_not_of("0123456789.eE+-"), rest_.size());
         size > 0; --size) {
      if (const auto number = parse_number(rest_.substr(0, size))) {
        skip(size);
        return *number;
      }
    }
    refuse("a number or a name");
  }
  double named() {
    const std::string_view name = name_at(rest_);
    skip(name.size());
    if (name == "pi") return pi;
    if (const auto* function = std::ranges::find(functions, name, &Function::name);
        function != functions.end())
      return function->of(bracketed());
    if (const auto found = parameters_.find(is_wavelength(name) ? wavelength_names[0] : name);
        found != parameters_.end())
      return found->second;
    if (is_wavelength(name)) {
      throw FormulaError(
          R"(a wavelength needs its frequency. Add design_frequency = "2.4 GHz" above the first table.)");
    }
    std::vector<std::string_view> known;
    for (const auto& [own, value] : parameters_) known.push_back(own);
    throw FormulaError(fmt::format(
        "there is no parameter {}.{} Give it a value under [parameters], above any that use it.",
        in_quotes(name), suggestion(name, known)));
  }

  std::string_view rest_;
  const Parameters& parameters_;
};

}  // namespace

double evaluate_formula(std::string_view text, const Parameters& parameters) {
  if (text.size() > max_formula_bytes) {
    throw FormulaError(fmt::format(
        "a formula is longer than the limit of {} characters. Name its parts under [parameters].",
        max_formula_bytes));
  }
  const std::string plain = plain_symbols(text);
  const double value = Parser(plain, parameters).whole();
  if (std::isfinite(value)) return value;
  throw FormulaError(
      in_quotes(text) +
      " has no finite value. Look for a division by 0, or the root of a negative number.");
}

bool is_free_name(std::string_view name) {
  return !name.empty() && name_at(name) == name && plain_symbols(name) == name &&
         foreign_character(name).empty() && name != "pi" && !is_wavelength(name) &&
         std::ranges::count(functions, name, &Function::name) == 0;
}

}  // namespace ninefold
