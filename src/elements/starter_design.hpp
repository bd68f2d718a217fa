#pragma once

#include "elements/element.hpp"

/// First guesses at a starter for a user's frequency, board and pitch, from closed forms. They are
/// applied in this order.
namespace ninefold {

/// All its lengths and its band are scaled, so it is matched as well as before.
void design_for(ElementType& type, double frequency_hz);

[[nodiscard]] inline bool has_board(const ElementType& type) {
  return !type.starter.layers.empty() || !type.dielectric.name.empty();
}
/// That of the board, the card or the resonator that a starter has.
struct Board {
  std::string_view laminate;
  std::optional<double> permittivity, thickness_mm;
};
/// Changes what `board` gives. `own_permittivity` is that of the starter's board.
void change_board(ElementType& type, const Board& board, double own_permittivity);

/// A patch with cut corners resonates higher, so it is made a little larger.
void change_polarization(ElementType& type, std::string_view polarization);

/// A connected element is stretched to its walls, and any other keeps its size.
void change_pitch(ElementType& type, double pitch_mm);

/// The layer that the metal is printed on, if the starter has layers.
[[nodiscard]] inline std::size_t board_layer(const ElementType& type) {
  return type.starter.layers.size() / 2;
}

}  // namespace ninefold
