#pragma once

#include <cstdint>
#include <vector>

#include "mesh/mesh.hpp"

namespace ninefold {

/// Bit i stands for the body that is medium i + 1.
using BodySet = std::uint64_t;
inline constexpr int max_bodies = 64;

[[nodiscard]] constexpr BodySet only_body(std::size_t index) { return BodySet{1} << index; }

/// What a case says of a triangle. It does not say on which side a body lies.
struct Role {
  BodySet bodies = 0;  ///< those that the triangle helps to enclose
  bool is_metal = true;

  /// Of two triangles in one place. Two pieces of one body have no face between them.
  [[nodiscard]] Role with(Role other) const {
    return {bodies ^ other.bodies, is_metal || other.is_metal};
  }
  [[nodiscard]] bool is_nothing() const { return bodies == 0 && !is_metal; }
};

/// A mesh whose media are yet to be found.
struct Surfaces {
  Mesh mesh;
  std::vector<Role> roles;  ///< of each triangle

  /// These triangles in this order.
  [[nodiscard]] Surfaces part(const std::vector<int>& triangles) const;

  /// Appends others, moved by `shift`, and welds their vertices to ours within `tolerance`. A
  /// triangle that we have already adds only its role.
  void add(const Surfaces& other, Vec3 shift, double tolerance);
};

}  // namespace ninefold
