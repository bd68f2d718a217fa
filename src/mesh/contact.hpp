#pragma once

#include <array>
#include <optional>
#include <vector>

#include "mesh/mesh.hpp"

/// How two triangles meet, other than properly in a common edge or vertex.
namespace ninefold {

struct Facet {
  Triangle triangle;
  std::array<bool, 3> rim{};  ///< whether the edge that faces each corner has no other triangle
};

struct Contact {
  enum class Kind { crossing, overlap };
  Kind kind;
  Vec3 position;
};

/// Finds that one triangle passes through the other or lies flat on it. A rim that only rests on
/// the other triangle is left to `find_seam`. Points within `tolerance` coincide.
[[nodiscard]] std::optional<Contact> find_contact(const Facet& a, const Facet& b, double tolerance);

[[nodiscard]] double triangle_distance(Vec3 point, const Triangle& t);

/// A rim is taken to be a seam if metal is nearer than this part of its length.
inline constexpr double seam_reach = 0.02;

/// The middle of an edge on the rim of `a` that touches `b`, or nearly, without being its edge too.
[[nodiscard]] std::optional<Vec3> find_seam(const Facet& a, const Triangle& b, double tolerance);

/// The triangles with an angle below `least_rad`. Those of thin layers along a rim, a crease or a
/// junction are left out if the mesh `may_be_graded`; those across a thin body's narrow face always
/// are.
[[nodiscard]] std::vector<int> find_slivers(const Mesh& mesh, double least_rad, bool may_be_graded);

}  // namespace ninefold
