#include <algorithm>

#include "case/weights.hpp"
#include "fuzz_target.hpp"

void parse_input(std::string_view bytes) {
  using ninefold::Complex;
  ninefold::Observer silent;
  const std::vector<Complex> weights = ninefold::parse_weights(bytes, "input.csv", silent);
  require(std::ranges::any_of(weights, [](Complex weight) { return weight != 0.0; }));
  for (const Complex weight : weights) {
    require(std::isfinite(weight.real()) && std::isfinite(weight.imag()));
  }
}
