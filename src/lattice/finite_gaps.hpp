#pragma once

#include <map>

#include "lattice/builder.hpp"
#include "lattice/gap_shape.hpp"

namespace ninefold {

/// For a port that is a good delta gap, but has no room or no shape for a length.
inline constexpr std::string_view no_default_gap =
    "with [mesh] a gap has a length, and none fits this line. Give a straight line across flat "
    "metal, or a diameter of a rod or tube with its axis as the direction; or remove [mesh].";

/// The ports and loads that have a gap of finite length g. A source of V volts there is the uniform
/// field V / g along the gap, so each function f has the weight Int f . along dS / g over the gap,
/// and the gap's current is the mean over its length. Where that field lies along a body's surface,
/// it is a magnetic current too, and the gap has functions of its own.
class FiniteGaps {
 public:
  /// Finds the shapes. The draft has its parts, and must outlive this. Throws InputError for a gap
  /// that lies on no metal.
  explicit FiniteGaps(const Draft& draft);

  /// The metal near a port, in its template's coordinates; none if no cell has the port.
  [[nodiscard]] std::vector<Triangle> metal_near(const PortSpec& spec) const {
    return plans_.contains(&spec) ? metal_of(plans_.at(&spec)) : std::vector<Triangle>();
  }

  /// Adds those, once the draft has all others.
  void add_functions(Draft& draft);

  /// Gives a gap its terms and its position, once the draft has its functions. False where the gap
  /// crosses a wall and its cell has no metal beyond. Throws InputError if it is longer than its
  /// metal otherwise, or overlaps another.
  bool place(const PortSpec& spec, Gap& gap, Observer& observer);

  /// Throws InputError if an edge of a delta gap, on a triangle of a part, runs through a gap.
  void require_clear(const PortSpec& delta_gap, int part, int triangle, Vec3 edge_middle) const;

 private:
  /// A component as a port's cell sees it, and what the gap covers of it.
  struct Neighbour {
    int component;
    Site step;
    Vec3 shift;  ///< to the template's coordinates
    std::vector<int> triangles;
    std::vector<Polygon> pieces;  ///< of each of those
    std::vector<GapTerm> terms;   ///< on the component's functions
  };
  struct Plan {
    const PortSpec* spec;
    GapShape shape;
    std::vector<Neighbour> neighbours;
    bool has_functions = false, is_weighed = false, crosses_wall = false;
  };
  /// A gap on a triangle of the array.
  struct Cover {
    const Plan* plan;
    Vec3 shift;  ///< from the template to its cell
    const Polygon* piece;
  };

  void add_plan(int array, int kind, const PortSpec& spec);
  [[nodiscard]] std::vector<Triangle> metal_of(const Plan& plan) const;
  /// For each neighbour, the `volts` of `add_gap_functions`.
  [[nodiscard]] std::vector<std::map<int, double>> edge_volts(const Plan& plan) const;
  void weigh(Plan& plan, Observer& observer) const;
  void claim(int part, int triangle, const Cover& cover);

  const Draft& draft_;
  std::map<const PortSpec*, Plan> plans_;
  std::multimap<std::pair<int, int>, Cover> covers_;  ///< by part and triangle
};

}  // namespace ninefold
