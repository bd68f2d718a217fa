// Of a STEP file, the project itself reads only the unit and the entities' numbers.
#include <cmath>

#include "elements/step_text.hpp"
#include "fuzz_target.hpp"

void parse_input(std::string_view bytes) {
  const auto unit_m = ninefold::step_unit(bytes);
  require(!unit_m || (*unit_m > 0 && std::isfinite(*unit_m)));
  ninefold::require_whole_step(bytes, "input.step");
}
