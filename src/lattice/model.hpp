#pragma once

#include <array>
#include <compare>
#include <optional>
#include <string>
#include <vector>

#include "core/types.hpp"
#include "lattice/stack.hpp"
#include "mesh/mesh.hpp"

/// What the user describes, in SI units. Each `where` is the start of an error message about that
/// item, such as "case.toml:12: array[1].port[2]".
namespace ninefold {

/// A point of the lattice, or a step on it.
struct Site {
  int x = 0, y = 0;

  constexpr int operator[](int axis) const { return axis == 0 ? x : y; }
  constexpr int& operator[](int axis) { return axis == 0 ? x : y; }
  auto operator<=>(const Site&) const = default;
};
constexpr Site operator+(Site a, Site b) { return {a.x + b.x, a.y + b.y}; }
constexpr Site operator-(Site a, Site b) { return {a.x - b.x, a.y - b.y}; }
constexpr Site operator-(Site a) { return {-a.x, -a.y}; }

/// Two vectors of the xy plane.
struct Lattice {
  Vec3 a{1, 0, 0}, b{0, 1, 0};

  [[nodiscard]] Vec3 offset(Site site) const { return site.x * a + site.y * b; }
  /// The distance between a cell's two walls across an axis.
  [[nodiscard]] double wall_spacing(int axis) const {
    return norm(cross(a, b)) / norm(axis == 0 ? b : a);
  }
  /// (u, v) with u a + v b = point, seen from above.
  [[nodiscard]] std::array<double, 2> coordinates(Vec3 point) const {
    const double area = cross(a, b).z;
    return {cross(point, b).z / area, cross(a, point).z / area};
  }
};

/// What stands in a gap. With no element it is a short circuit.
struct Load {
  std::optional<double> resistance_ohm, inductance_h, capacitance_f;
  bool parallel = false;  ///< the elements are in series otherwise
  bool open = false;      ///< no current passes, whatever the elements
  double reactance_ohm =
      0;  ///< in series, at every frequency: that of a complex reference impedance

  /// Infinite for an open circuit.
  [[nodiscard]] Complex impedance(double frequency_hz) const;
  auto operator<=>(const Load&) const = default;
};

/// Perfectly conducting unless one of these is given.
struct Metal {
  std::optional<double> conductivity_s_m;
  Complex surface_impedance_ohm = 0;

  /// Zs [ohm a square] in E_tangential = Zs J; (1 + j) sqrt(omega mu / (2 sigma)) for a conductor.
  [[nodiscard]] Complex surface_impedance(double frequency_hz) const;
};

/// A port or a load, in the template's coordinates. Without `gap_m` it is a delta gap: all edges
/// that lie on any of the segments.
struct PortSpec {
  std::string where;
  std::string name;
  std::vector<Segment> segments;
  Vec3 direction;  ///< the way positive current crosses it
  /// For a numbered port, its reference impedance: a resistance, and perhaps a reactance.
  Load load{.resistance_ohm = 50};
  bool numbered = true;
  std::optional<double> gap_m;   ///< its length along `direction`; see GapShape
  bool has_default_gap = false;  ///< the length is ours, and may be cut down to fit the metal

  /// Half its width, and at most `most_m`.
  void take_default_gap(double most_m = Bounds::infinity);
};

struct CellKind {
  int mesh = 0;  ///< of ArraySpec::meshes
  std::vector<PortSpec> ports;
};

/// A welded template with no degenerate or doubled triangle.
struct TemplateMesh {
  std::string name;  ///< its file, for messages
  Mesh mesh;
  /// Only a mesh file's triangles are the user's to change, which a remedy must heed.
  enum Origin { mesh_file, step_file, element } origin = mesh_file;
  /// Once it has been cut: each triangle's step from the cell to its region, which is that of the
  /// triangle that it came from, even if that reached over a wall.
  std::vector<Site> sides;
};

inline constexpr Index max_cells = Index{256} * 256;

/// A cell and all that can touch it, which stand for an infinite array until it is folded.
inline constexpr Site stand_in_count{3, 3};

struct ArraySpec {
  static constexpr int no_cell = -1;

  std::string where;
  std::string name;
  /// The first gives the margins; the others only their cell.
  std::vector<TemplateMesh> meshes;
  std::vector<CellKind> kinds;
  Site count{1, 1};
  /// The kind of each cell, x fastest, or `no_cell`, which also has no margin beside it. Empty
  /// where all cells are of the first kind.
  std::vector<int> cell_kinds;
  std::optional<Lattice> lattice;  ///< without one, the mesh is one body
  Vec3 cell_origin;
  Vec3 position;
  Metal metal;
  /// The cell repeats without end. It has no margins, and the count is that of `stand_in_count`.
  bool is_infinite = false;

  [[nodiscard]] int kind_at(Site cell) const {
    return cell_kinds.empty() ? 0 : cell_kinds[cell.x + count.x * cell.y];
  }
  [[nodiscard]] int mesh_of(int kind) const { return kinds.empty() ? 0 : kinds[kind].mesh; }
};

struct Model {
  /// The case file's unit of length, for messages.
  double unit_m = 1;
  std::string unit_name = "m";
  std::vector<ArraySpec> arrays;
  Stack stack;              ///< no triangle lies in or below its ground, or crosses an interface
  bool is_refined = false;  ///< the templates have been cut round their gaps, and graded

  /// All of its arrays are, or none.
  [[nodiscard]] bool is_infinite() const { return !arrays.empty() && arrays.front().is_infinite; }
  /// "(25, 18.4, 0) mm"
  [[nodiscard]] std::string describe(Vec3 point_m) const;
  /// "2 mm"
  [[nodiscard]] std::string describe_length(double length_m) const;
};

}  // namespace ninefold
