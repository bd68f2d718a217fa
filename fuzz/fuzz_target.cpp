#include "fuzz_target.hpp"

#include <cstdint>
#include <cstdlib>

#include "ninefold/errors.hpp"

void require(bool holds) {
  if (!holds) std::abort();
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    parse_input({reinterpret_cast<const char*>(data), size});
  } catch (const ninefold::InputError& refusal) {
    require(std::string_view(refusal.what()).starts_with("input"));  // it names the file
  }
  return 0;
}
