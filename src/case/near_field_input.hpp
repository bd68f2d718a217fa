#pragma once

#include "case/field_points.hpp"
#include "case/table.hpp"

namespace ninefold {

/// One `[[near_field]]`, without its name. Throws InputError for more than `most` points.
[[nodiscard]] FieldPoints read_field_points(const Table& table, double unit_m, Index most);

}  // namespace ninefold
