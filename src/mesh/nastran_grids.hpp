#pragma once

#include <map>
#include <unordered_map>

#include "core/geometry.hpp"
#include "core/text.hpp"
#include "core/types.hpp"
#include "mesh/nastran_card.hpp"
#include "mesh/scanner.hpp"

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
  [[nodiscard]] static bool takes(std::string_view name) {
    if (name == "grid" || name == "grdset") return true;
    return name.size() == 6 && (name.starts_with("cord1") || name.starts_with("cord2")) &&
           name.find_last_of("rcs") == 5;
  }

  void add(const Card& card) {
    const auto given_system = [&]() -> std::optional<std::int64_t> {
      if (card.text(1).empty()) return std::nullopt;
      return card.integer(1);
    };
    if (card.name() == "grid") {
      grids_.push_back({card.integer(0), given_system(), point_in(card, 2), card.origin()});
    } else if (card.name() == "grdset") {
      const std::int64_t number = card.integer(1, 0);
      if (default_system_.value_or(number) != number) {
        card.origin().fail("an earlier GRDSET gives another coordinate system. Keep one.");
      }
      default_system_ = number;
    } else {
      // Only a system that is used is read in full.
      for (std::size_t field = 0; field <= (card.name()[4] == '1' ? 4 : 0); field += 4) {
        if (const auto number = parse_integer(card.text(field))) {
          definitions_.emplace(*number, Definition{card, field});
        }
      }
    }
  }

  [[nodiscard]] const std::vector<Grid>& all() const { return grids_; }

  /// In the basic system. Throws InputError if a system is missing, degenerate or circular.
  [[nodiscard]] Vec3 position(const Grid& grid) {
    const std::int64_t number = grid.system.value_or(default_system_.value_or(0));
    const Vec3 given = checked(grid.coordinates, grid.origin);
    return number == 0 ? given : checked(system(number, grid.origin).to_basic(given), grid.origin);
  }

 private:
  static Vec3 point_in(const Card& card, std::size_t field) {
    return {card.real(field), card.real(field + 1), card.real(field + 2)};
  }

  struct System {
    char kind = 'r';  ///< rectangular, cylindrical or spherical
    Vec3 origin{}, x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1};

    bool operator==(const System&) const = default;

    /// Cylindrical coordinates are (R, theta, z) and spherical ones (R, theta, phi), in degrees.
    [[nodiscard]] Vec3 to_basic(Vec3 coordinates) const {
      const auto [first, second, third] = coordinates;
      Vec3 local = coordinates;
      if (kind == 'c')
        local = {first * std::cos(radians(second)), first * std::sin(radians(second)), third};
      if (kind == 's') local = first * Direction{radians(second), radians(third)}.radial();
      return origin + local.x * x + local.y * y + local.z * z;
    }
  };
  /// A CORD1 card may define a second system, from its field 4 on.
  struct Definition {
    Card card;
    std::size_t first_field;
  };

  const System& system(std::int64_t number, const Origin& user) {
    if (const auto known = systems_.find(number); known != systems_.end()) return known->second;
    const auto [first, last] = definitions_.equal_range(number);
    if (first == last) {
      user.fail(
          "no CORD1R, CORD1C, CORD1S, CORD2R, CORD2C or CORD2S card defines the coordinate system "
          "{}. Add it, or export the mesh in global coordinates.",
          number);
    }
    constexpr std::size_t longest_chain = 200;
    if (std::ranges::count(chain_, number) > 0 || chain_.size() == longest_chain) {
      user.fail(
          "the coordinate system {} rests on itself, or on more than {} others. Export the mesh in "
          "global coordinates.",
          number, longest_chain);
    }
    chain_.push_back(number);
    const System result = evaluate(first->second);
    for (auto other = std::next(first); other != last; ++other) {
      if (evaluate(other->second) == result) continue;
      other->second.card.origin().fail(
          "the coordinate system {} is already defined otherwise, at {}. Renumber one.", number,
          first->second.card.origin().where());
    }
    chain_.pop_back();
    return systems_[number] = result;
  }

  /// Three points define a system: its origin, one on its z axis, and one in its xz plane.
  [[nodiscard]] System evaluate(const Definition& definition) {
    const auto& [card, first_field] = definition;
    const Origin& origin = card.origin();
    const bool by_grids = card.name()[4] == '1';
    if (!by_grids && card.text(8).empty() && card.text(9).empty() && card.text(10).empty()) {
      origin.fail(
          "this coordinate system lacks its third point. Give it on a continuation line, right "
          "below.");
    }
    std::array<Vec3, 3> points;
    for (std::size_t i = 0; i < 3; ++i) {
      points[i] = by_grids ? position(grid_of(card.integer(first_field + 1 + i), origin))
                           : system(card.integer(1, 0), origin)
                                 .to_basic(checked(point_in(card, 2 + 3 * i), origin));
    }
    const Vec3 along = points[1] - points[0], aside = points[2] - points[0],
               normal = cross(along, aside);
    if (!(norm(normal) > 1e-9 * norm(along) * norm(aside)) ||
        std::min(norm(along), norm(normal)) < 1e-100) {
      origin.fail(
          "the three points of this coordinate system lie on one line. Move the third off the z "
          "axis.");
    }
    const Vec3 z = unit(along), y = unit(normal);
    return {card.name()[5], points[0], cross(y, z), y, z};
  }

  [[nodiscard]] const Grid& grid_of(std::int64_t number, const Origin& user) {
    if (indices_.empty()) {
      for (std::size_t i = 0; i < grids_.size(); ++i) indices_.emplace(grids_[i].number, i);
    }
    if (const auto index = indices_.find(number); index != indices_.end())
      return grids_[index->second];
    user.fail(
        "this coordinate system uses node {}, which the file does not give. Export the mesh again, "
        "with all its nodes.",
        number);
  }

  std::vector<Grid> grids_;
  std::optional<std::int64_t> default_system_;
  std::multimap<std::int64_t, Definition> definitions_;
  std::map<std::int64_t, System> systems_{{0, System()}};
  std::vector<std::int64_t> chain_;                        ///< the systems being evaluated
  std::unordered_map<std::int64_t, std::size_t> indices_;  ///< in `grids_`; made on first use
};

}  // namespace ninefold::nastran
