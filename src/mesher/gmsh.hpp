#pragma once

#include <compare>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "elements/meshing_job.hpp"

/// The part of Gmsh's API that meshing needs, on its OpenCASCADE kernel. Gmsh keeps one model in
/// global state. None of them runs a script.
namespace ninefold::gmsh {

/// Gmsh could not do what was asked with this geometry.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr int point = 0, curve = 1, surface = 2, volume = 3, any = -1;

struct Entity {
  int dimension = 0, tag = 0;
  auto operator<=>(const Entity&) const = default;
};
using Entities = std::vector<Entity>;

/// Loads the library and starts it, silent and with no configuration file. Throws
/// std::runtime_error if it is missing or of an unknown version.
void start();
void set(const char* option, double value);

// Building the geometry.
void add_line(const Segment& segment);
Entity add_face(const FlatFace& face, Role role = {});
Entity add_solid(const Solid& solid);
/// In millimetres.
void import_step(std::string_view bytes);
/// That of a surface, which is metal until it is changed. `fragment` hands it down to the pieces.
Role& role_of(Entity face);
void add_copies(Entities originals, Vec3 shift);
/// Splits `all` where they meet, so that they share what they have in common. Gives the pieces of
/// each.
std::vector<Entities> fragment(Entities all);
/// Removes the surfaces that are neither metal nor a body's.
void remove_idle_surfaces();
/// An upright plane.
struct Knife {
  Vec3 foot, along;
};
/// Splits the surfaces along these, as far as `reach` from each foot.
void cut_surfaces(const std::vector<Knife>& knives, double reach);
/// Fragments every surface and free curve.
void fragment_all();
void remove(Entities unwanted, bool with_boundaries);

// Asking about it. Call `entities` after a change, before any of the others.
[[nodiscard]] Entities entities(int dimension);
/// The curves that bound no surface, or the points that end no curve.
[[nodiscard]] Entities free_entities(int dimension);
[[nodiscard]] Entities faces_of(Entity solid);
[[nodiscard]] Bounds bounds(Entity entity);
[[nodiscard]] double area(Entity face);
/// `count` points of a curve at equal steps of its parameter, both ends included.
[[nodiscard]] std::vector<Vec3> sample(Entity line, int count);
[[nodiscard]] std::optional<Vec3> closest_point(Entity entity, Vec3 position);

// Meshing it.
void set_size_function(std::function<double(Vec3)> size);
/// Meshes up to this dimension; the curves' meshes stay when the surfaces follow.
void generate(int dimension);
/// The nodes of a curve, without its ends.
[[nodiscard]] std::vector<Vec3> inner_nodes(Entity line);
/// Meshes a curve with these nodes, given in any order, in place of those it has.
void set_inner_nodes(Entity line, std::span<const Vec3> positions);
[[nodiscard]] std::size_t triangle_count(Entity face);
struct Triangulation {
  Mesh mesh;  ///< all triangles, and only their vertices
  std::vector<Role> roles;
  /// By an edge's ends, the lower first: the curve or surface that it lies on, unless that is a
  /// straight line or a plane.
  std::map<std::array<int, 2>, Entity> curved_edges;
};
[[nodiscard]] Triangulation triangles();

}  // namespace ninefold::gmsh
