#pragma once

#include <string>

#include "elements/element.hpp"

namespace ninefold {

/// The text of a commented case file: a small array of this element, with every dimension stated.
[[nodiscard]] std::string starter_case(const ElementType& type);

}  // namespace ninefold
