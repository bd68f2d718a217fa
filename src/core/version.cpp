#include "ninefold/version.hpp"

namespace ninefold {

std::string_view version() { return NINEFOLD_VERSION; }

}  // namespace ninefold
