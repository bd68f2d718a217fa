#pragma once

#include <vector>

#include "lattice/couplings.hpp"

namespace ninefold {

/// The structure as it is seen from afar. An array's margins and other kinds of cell mostly fit in
/// the box of its cell, and then radiate little that the cell could not. Taken as one component,
/// they have one block for each offset instead of one for each pair of them.
class Grouping {
 public:
  /// Unless it `merges`, each component is a group of its own.
  Grouping(const Structure& structure, bool merges);

  /// A component for each group, with all its members' triangles and functions, and a part wherever
  /// one of them has one. It has no joints or gaps.
  [[nodiscard]] const Structure& structure() const { return groups_; }

  [[nodiscard]] int group_of(int component) const { return members_[component].group; }
  /// Where a component's functions are among its group's.
  [[nodiscard]] const std::vector<int>& functions_of(int component) const {
    return members_[component].functions;
  }
  [[nodiscard]] Coupling coupling_of(const Coupling& coupling) const {
    return {group_of(coupling.row), group_of(coupling.column), coupling.offset};
  }
  /// The part's index among the groups' parts; distinct for distinct parts.
  [[nodiscard]] int part_of(const Part& part) const {
    return groups_.components[group_of(part.component)].part_at(part.site);
  }

 private:
  struct Member {
    int group = -1;
    std::vector<int> functions;
  };

  void add_group(const Structure& structure, const std::vector<int>& components);

  Structure groups_;
  std::vector<Member> members_;
};

}  // namespace ninefold
