#pragma once

#include <map>
#include <unordered_map>

#include "core/geometry.hpp"
#include "mesh/nastran_card.hpp"

namespace ninefold::nastran {

/// The nodes of a deck and the coordinate systems that they are given in, in any order.
class Grids {
 public:
  struct Grid {
    std::int64_t number;
    std::optional<std::int64_t> system;  ///< blank takes that of GRDSET
    Vec3 coordinates;
    Origin origin;
  };

  /// GRID, GRDSET, CORD1R, CORD1C, CORD1S, CORD2R, CORD2C and CORD2S.
  [[nodiscard]] static bool takes(std::string_view name);
  void add(const Card& card);

  [[nodiscard]] const std::vector<Grid>& all() const { return grids_; }
  /// In the basic system. Throws InputError if a system is missing, degenerate or circular.
  [[nodiscard]] Vec3 position(const Grid& grid);

 private:
  struct System {
    char kind = 'r';  ///< rectangular, cylindrical or spherical
    Vec3 origin{}, x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1};

    bool operator==(const System&) const = default;
    [[nodiscard]] Vec3 to_basic(Vec3 coordinates) const;
  };
  /// A CORD1 card may define a second system, from its field 4 on.
  struct Definition {
    Card card;
    std::size_t first_field;
  };

  const System& system(std::int64_t number, const Origin& user);
  [[nodiscard]] System evaluate(const Definition& definition);
  [[nodiscard]] const Grid& grid_of(std::int64_t number, const Origin& user);

  std::vector<Grid> grids_;
  std::optional<std::int64_t> default_system_;
  std::multimap<std::int64_t, Definition> definitions_;
  std::map<std::int64_t, System> systems_{{0, System()}};
  std::vector<std::int64_t> chain_;                        ///< the systems being evaluated
  std::unordered_map<std::int64_t, std::size_t> indices_;  ///< in `grids_`; made on first use
};

}  // namespace ninefold::nastran
