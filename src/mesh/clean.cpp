#include "mesh/readers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <string>

#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// A length that is less than this part of its neighbours is rounding.
constexpr double negligible = 1e-5;

/// Keeps one point for all that come within `reach` of it, in constant time for each.
class PointWelder {
 public:
  /// Coordinates may be at most 1e15 times `reach`.
  PointWelder(double reach, std::size_t most_points)
      : reach_(reach), buckets_(std::bit_ceil(most_points), none) {}

  int add(Vec3 point) {
    const Cube low = cube_of(point, -reach_), high = cube_of(point, reach_);
    for (Cube at = low; at[0] <= high[0]; ++at[0]) {
      for (at[1] = low[1]; at[1] <= high[1]; ++at[1]) {
        for (at[2] = low[2]; at[2] <= high[2]; ++at[2]) {
          for (int other = bucket(at); other != none; other = next_[other]) {
            if (norm(points_[other] - point) <= reach_) return other;
          }
        }
      }
    }
    int& first = bucket(cube_of(point, 0));
    next_.push_back(first);
    points_.push_back(point);
    return first = static_cast<int>(points_.size()) - 1;
  }

  std::vector<Vec3> take_points() { return std::move(points_); }

 private:
  static constexpr int none = -1;
  using Cube = std::array<std::int64_t, 3>;

  /// Cubes are ten reaches wide, and offset so that round coordinates lie inside them.
  [[nodiscard]] Cube cube_of(Vec3 point, double shift) const {
    const auto index = [&](double x) {
      return static_cast<std::int64_t>(std::floor((x + shift) / (10 * reach_) + 0.43));
    };
    return {index(point.x), index(point.y), index(point.z)};
  }

  int& bucket(const Cube& cube) {
    std::uint64_t hash = 0;
    for (const std::uint64_t index : cube) {
      hash = (hash ^ index) * 0x9E3779B97F4A7C15;
      hash ^= hash >> 29;
    }
    return buckets_[hash & (buckets_.size() - 1)];
  }

  double reach_;
  std::vector<int> buckets_, next_;
  std::vector<Vec3> points_;
};

/// Gives each used vertex the number that `renumber(position)` returns, in the order of the file.
/// Returns how many were used.
template <class Renumber>
std::int64_t renumber_vertices(Mesh& mesh, Renumber renumber) {
  std::vector<int> numbers(mesh.vertices.size());
  for (const auto& triangle : mesh.triangles) {
    for (const int vertex : triangle) numbers[vertex] = 1;
  }
  const std::int64_t used = std::ranges::count(numbers, 1);
  for (std::size_t vertex = 0; vertex < numbers.size(); ++vertex) {
    if (numbers[vertex] == 1) numbers[vertex] = renumber(mesh.vertices[vertex]);
  }
  for (auto& triangle : mesh.triangles) {
    for (int& vertex : triangle) vertex = numbers[vertex];
  }
  return used;
}

void drop_unused_vertices(Mesh& mesh) {
  std::vector<Vec3> kept;
  renumber_vertices(mesh, [&](Vec3 point) {
    kept.push_back(point);
    return static_cast<int>(kept.size()) - 1;
  });
  mesh.vertices = std::move(kept);
}

void weld(MeshFile& file, const std::string& name, std::optional<double> weld_distance) {
  Mesh& mesh = file.mesh;
  const double reach = weld_distance ? *weld_distance : weld_tolerance(mesh);
  PointWelder welder(reach, mesh.vertices.size());
  const std::int64_t used = renumber_vertices(mesh, [&](Vec3 point) {
    if (reach < 1e-15 * std::max(norm(point), 1e-15)) {
      throw InputError(name,
                       "most triangles have no size, or next to none beside their distance "
                       "from the origin. Export the mesh near the origin, with more digits.");
    }
    return welder.add(point);
  });
  mesh.vertices = welder.take_points();
  if (used > std::ssize(mesh.vertices)) {
    file.notes.push_back(fmt::format("welded {} vertices into {}", used, mesh.vertices.size()));
  }
}

std::string position_text(const MeshFile& file, std::size_t triangle) {
  const Vec3 at = file.mesh.triangle(triangle).centroid();
  return fmt::format("near ({:.6g}, {:.6g}, {:.6g})", at.x, at.y, at.z);
}

int longest_side(const Triangle& triangle) {
  return std::ranges::max({0, 1, 2}, {}, [&](int side) { return triangle.side(side); });
}

bool has_no_area(const Triangle& triangle) {
  const double longest = triangle.side(longest_side(triangle));
  return norm(triangle.span()) <= negligible * longest * longest;
}

/// Dropping a triangle whose corners lie in a line would open a slit, if it has neighbours both on
/// its longest side and on another.
void require_no_slit(const MeshFile& file, const std::vector<bool>& flat, const std::string& name) {
  std::vector<bool> joined(3 * flat.size());
  for (const Edge& edge : find_edges(file.mesh)) {
    for (const int corner : edge.corners) joined[corner] = edge.corners.size() > 1;
  }
  for (std::size_t index = 0; index < flat.size(); ++index) {
    if (!flat[index]) continue;
    const int longest = longest_side(file.mesh.triangle(index));
    const auto is_joined = [&](int turn) { return joined[3 * index + (longest + turn) % 3]; };
    if (is_joined(0) && (is_joined(1) || is_joined(2))) {
      throw InputError(name, fmt::format("element {}, {}, is degenerate: it has no area, yet joins "
                                         "its neighbours. Mesh that surface again.",
                                         file.element_numbers[index], position_text(file, index)));
    }
  }
}

void drop_triangles(MeshFile& file, const std::vector<bool>& dropped) {
  std::size_t kept = 0;
  std::vector<int> numbers(dropped.size());
  for (std::size_t index = 0; index < dropped.size(); ++index) {
    if (dropped[index]) continue;
    numbers[index] = static_cast<int>(kept);
    file.mesh.triangles[kept] = file.mesh.triangles[index];
    file.element_numbers[kept++] = file.element_numbers[index];
  }
  file.mesh.triangles.resize(kept);
  file.element_numbers.resize(kept);
  for (auto& [number, group] : file.surfaces) {
    std::erase_if(group.triangles, [&](int t) { return dropped[t]; });
    for (int& t : group.triangles) t = numbers[t];
  }
}

void drop_degenerate(MeshFile& file, const std::string& name) {
  const std::int64_t before = std::ssize(file.mesh.triangles);
  std::vector<bool> collapsed, flat;
  for (const auto& [a, b, c] : file.mesh.triangles) collapsed.push_back(a == b || b == c || c == a);
  drop_triangles(file, collapsed);
  flat.reserve(file.mesh.triangles.size());
  for (std::size_t index = 0; index < file.mesh.triangles.size(); ++index) {
    flat.push_back(has_no_area(file.mesh.triangle(index)));
  }
  if (std::find(flat.begin(), flat.end(), true) != flat.end()) require_no_slit(file, flat, name);
  drop_triangles(file, flat);
  if (const std::int64_t dropped = before - std::ssize(file.mesh.triangles); dropped > 0) {
    file.notes.push_back("left out " + counted(dropped, "degenerate triangle") + " with no area");
    drop_unused_vertices(file.mesh);
  }
}

void refuse_duplicates(const MeshFile& file, const std::string& name) {
  std::vector<std::pair<std::array<int, 3>, int>> sorted;
  sorted.reserve(file.mesh.triangles.size());
  for (auto corners : file.mesh.triangles) {
    std::ranges::sort(corners);
    sorted.emplace_back(corners, sorted.size());
  }
  std::ranges::sort(sorted);
  std::int64_t count = 0;
  std::size_t example = 0;
  for (std::size_t at = 1; at < sorted.size(); ++at) {
    if (sorted[at].first == sorted[at - 1].first && count++ == 0) example = at;
  }
  if (count == 0) return;
  const int one = sorted[example - 1].second, other = sorted[example].second;
  throw InputError(name, fmt::format("the triangle {} occurs twice, as elements {} and {} ({} in "
                                     "all). Remove the doubled surface: a sheet of metal is one "
                                     "layer of triangles.",
                                     position_text(file, one), file.element_numbers[one],
                                     file.element_numbers[other], counted(count, "duplicate")));
}

}  // namespace

void clean_mesh(MeshFile& file, const std::string& name, std::optional<double> weld_distance) {
  if (file.mesh.triangles.empty()) {
    throw InputError(name,
                     "the mesh has no triangles or quadrangles. Export the metal's surfaces "
                     "too; in Gmsh, put them in a physical group.");
  }
  weld(file, name, weld_distance);
  drop_degenerate(file, name);
  if (file.mesh.triangles.empty()) {
    throw InputError(name, weld_distance ? "welding leaves no triangle. Lower weld_distance."
                                         : "no triangle has any area. Export the mesh again.");
  }
  refuse_duplicates(file, name);
}

}  // namespace ninefold
