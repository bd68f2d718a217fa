#pragma once

#include "lattice/wings.hpp"

namespace ninefold {

/// An edge of the welded mesh on a port's line.
struct GapEdge {
  std::vector<Wing> wings;  ///< two or more, or on the ground one too
  /// Positive current enters the first wing for 1, and leaves it for -1; 0 while that is unknown.
  int sign = 0;
};

/// Gives the edges their signs, and puts first the wing that the gap lies in: the one that
/// `direction` points into most squarely, or failing that, if it `may_reverse`, out of.
/// Edges that hang together then take one polarity, however the line bends: that which `direction`
/// favours in all. Returns true if it favours neither on a closed line, which is then driven
/// inwards.
bool orient(const Wings& mesh, std::vector<GapEdge>& edges, Vec3 direction, bool may_reverse);

}  // namespace ninefold
