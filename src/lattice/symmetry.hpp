#pragma once

#include <vector>

#include "lattice/structure.hpp"

namespace ninefold {

/// A reflection in x, in y or in both that leaves a structure as it is, with its mesh and loads.
struct Mirror {
  /// The image of a component's function `from` has `weight` times `to` of the component's image.
  struct Term {
    int from, to;
    double weight;
  };

  std::array<bool, 2> flips{};
  std::vector<int> components, parts;        ///< the image of each
  std::vector<std::vector<Term>> functions;  ///< of each component
  std::vector<Index> ports;                  ///< the image of each,
  std::vector<double> port_signs;            ///< and -1 where that points the other way

  /// The image of each row.
  [[nodiscard]] Matrix reflect(const Structure& structure, ConstMatrixView currents) const;
};

/// All that hold to within rounding. None are sought where there are dielectric bodies.
[[nodiscard]] std::vector<Mirror> find_mirrors(const Structure& structure);

/// The ports that must be solved: of each port and its images, the first.
[[nodiscard]] std::vector<Index> distinct_ports(std::span<const Mirror> mirrors, Index count);

}  // namespace ninefold
