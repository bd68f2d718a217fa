#pragma once

#include <string>
#include <string_view>

namespace ninefold {

inline constexpr std::string_view schema_file_name = "case.schema.json";

/// The JSON Schema (draft 7) of the case file. It has the keys and their forms, not their limits.
[[nodiscard]] std::string case_schema();

}  // namespace ninefold
