#include "core/text.hpp"
#include "fuzz_target.hpp"

void parse_input(std::string_view bytes) {
  require(ninefold::in_quotes(bytes).size() < 100);
  const std::string text = ninefold::decode_text(bytes, "input");
  require(text.find_first_of(std::string_view("\r\0", 2)) == std::string::npos);
  // Cases are stored decoded, and decoded again when they are read back.
  require(ninefold::decode_text(text + "\n", "input") == text + "\n");
}
