#pragma once

#include <string>

#include "case/element_input.hpp"

namespace ninefold {

/// A mesh in the wrong unit shows itself by its size in wavelengths. An edge is measured in the
/// densest body that it borders. Warns, or throws InputError, starting with `where`.
void check_scale(const Model& model, const TemplateMesh& source, const MeshingFrame& frame,
                 const std::string& where, Observer& observer);

}  // namespace ninefold
