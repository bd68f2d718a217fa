#pragma once

#include "lattice/structure.hpp"
#include "mesh/enclosure.hpp"

namespace ninefold {

/// Finds the medium at a point, from the skins of the bodies as the arrays are assembled.
class BodyLocator {
 public:
  /// Of the bodies of one array, or of all.
  explicit BodyLocator(const Structure& structure, std::optional<int> array = std::nullopt);
  BodyLocator(const BodyLocator&) = delete;
  BodyLocator& operator=(const BodyLocator&) = delete;

  [[nodiscard]] bool is_empty() const { return skins_.empty(); }

  struct Location {
    int medium = Face::air;
    Site site;  ///< of a part that bounds this copy of the body
  };
  [[nodiscard]] Location at(Vec3 point);

 private:
  struct Copy {
    std::size_t skin;
    Site site;
  };
  Lattice lattice_;
  std::vector<Surfaces> skins_;
  std::vector<Enclosure> enclosures_;
  std::vector<Copy> copies_;
  BoxTree tree_;
};

}  // namespace ninefold
