#include "case/board/copper.hpp"
#include "fuzz_target.hpp"

void parse_input(std::string_view bytes) {
  using namespace ninefold::board;
  const Artwork artwork = read_artwork(bytes, "input", "");
  for (const Hole& hole : artwork.holes) require(hole.diameter > 0);
  for (const auto& island : merged_copper(artwork, std::nullopt, 0.01, "input")) {
    for (const Ring& ring : island) require(ring.size() >= 3);
  }
}
