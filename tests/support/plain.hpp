#pragma once

#include "core/matrix.hpp"
#include "lattice/model.hpp"
#include "physics/moments.hpp"

/// Slow and plain twins of the library's fast paths.
namespace ninefold::test {

/// The definition of an array: its triangles repeated, and vertices that coincide welded.
[[nodiscard]] Mesh welded_mesh(const Model& model);

/// S of the welded mesh by the textbook route: every pair of triangles, the ports shorted, and the
/// admittance matrix. A port must be one segment.
[[nodiscard]] Matrix plain_scattering(const Model& model, double frequency_hz);

/// Scalar arithmetic and one high rule, with no use of moments. Triangles that touch must have
/// their `shared` corners first.
[[nodiscard]] CornerCouplings scalar_couplings(const Triangle& first, const Triangle& second,
                                               int shared, double k);

/// The couplings of all corner functions of a mesh, pair by pair.
[[nodiscard]] Matrix corner_matrix(const Mesh& mesh, double k, double accuracy);

}  // namespace ninefold::test
