#include "lattice/body_fitting.hpp"

#include <fmt/format.h>

#include <bit>
#include <map>

#include "core/text.hpp"
#include "lattice/builder.hpp"
#include "mesh/enclosure.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

int first_of(BodySet bodies) { return std::countr_zero(bodies); }

/// Finds the media of one template.
class BodyFitter {
 public:
  BodyFitter(const Model& model, const ArraySpec& array, const TemplateMesh& source,
             std::span<const std::string> wheres)
      : model_(model),
        array_(array),
        source_(source),
        wheres_(wheres),
        tolerance_(weld_tolerance(source.mesh)) {}

  /// `has_margins` unless only the cell of the template is used.
  Mesh fitted(std::vector<Role> roles, bool has_margins) {
    const Surfaces given{source_.mesh, std::move(roles)};
    const std::vector<Site> sides = sides_of(array_, source_, tolerance_);
    std::vector<int> used, raised;
    for (int t = 0; t < std::ssize(sides); ++t) {
      if (has_margins || sides[t] == Site{}) used.push_back(t);
    }
    if (used.empty()) return source_.mesh;  // `build_structure` says that the cell is empty
    Surfaces result = std::ssize(used) == std::ssize(sides) ? given : given.part(used);
    for (int t = 0; t < std::ssize(used); ++t) {
      const auto is_low = [&](Vec3 corner) { return is_grounded(corner); };
      if (!std::ranges::all_of(result.mesh.triangle(t).corners, is_low)) raised.push_back(t);
    }
    // What lies in the ground is left as metal, for `fit_to_stack` to remove.
    const std::vector<Face> faces = faces_of(result.part(raised), has_margins);
    result.mesh.faces.resize(used.size());
    for (std::size_t i = 0; i < raised.size(); ++i) result.mesh.faces[raised[i]] = faces[i];
    return std::move(result.mesh);
  }

 private:
  std::vector<Face> faces_of(const Surfaces& own, bool has_margins) {
    count_ = static_cast<int>(own.roles.size());
    if (count_ == 0) return {};
    Surfaces all = has_margins ? own : with_repeats(own);
    // Another kind of cell may pass a body on to unlike neighbours; `trace_bodies` checks that.
    const bool is_alone = !has_margins && !array_.is_infinite &&
                          find_opening(all, Enclosure(all, tolerance_), false) != nullptr;
    if (is_alone) all = own;
    Enclosure enclosure(all, tolerance_);
    if (const Edge* edge = find_opening(all, enclosure, is_alone))
      refuse_opening(all, enclosure, *edge);

    std::vector<std::array<BodySet, 2>> insides(count_);  // at the front and the back
    std::map<BodySet, Vec3> regions;                      // with a point of each
    for (int t = 0; t < count_; ++t) {
      if (const auto clash = enclosure.find_clash(t)) refuse_clash(all, *clash);
      const Triangle triangle = all.mesh.triangle(t);
      const Vec3 point = inner_point(triangle), step = tolerance_ / 2 * unit(triangle.span());
      // Beyond a face in a wall there may be nothing to meet.
      const int side = dot(step, middle() - point) >= 0 ? 0 : 1;
      insides[t][side] = enclosure.around(side == 0 ? point + step : point - step);
      insides[t][1 - side] = insides[t][side] ^ all.roles[t].bodies;
      for (const BodySet bodies : insides[t]) regions.emplace(bodies, point);
      require_little_work(enclosure, point);
    }
    const std::map<BodySet, int> media = innermost(regions);
    std::vector<Face> faces(count_);
    for (int t = 0; t < count_; ++t)
      faces[t] = {media.at(insides[t][0]), media.at(insides[t][1]), all.roles[t].is_metal};
    for (const Edge& edge : enclosure.edges()) require_same_media(all.mesh, faces, edge);
    return faces;
  }

  [[nodiscard]] Vec3 middle() const {
    return array_.cell_origin + 0.5 * array_.lattice.value_or(Lattice{}).offset({1, 1});
  }

  [[nodiscard]] bool is_grounded(Vec3 point) const {
    return model_.stack.has_ground && point.z + array_.position.z <= tolerance_;
  }

  [[nodiscard]] bool reaches_wall(Vec3 point) const {
    if (!array_.lattice) return false;
    const auto at = array_.lattice->coordinates(point - middle());
    return std::ranges::any_of(std::array{0, 1}, [&](int axis) {
      return (0.5 - std::abs(at[axis])) * array_.lattice->wall_spacing(axis) <= tolerance_;
    });
  }

  /// The cell's triangles come first, and then those of its eight neighbours that come near it.
  [[nodiscard]] Surfaces with_repeats(const Surfaces& cell) const {
    Surfaces all = cell;
    const Bounds bounds = bounds_of(cell.mesh);
    for (int neighbour = 0; neighbour < 9 && array_.lattice; ++neighbour) {
      const Vec3 shift = array_.lattice->offset({neighbour % 3 - 1, neighbour / 3 - 1});
      if (shift == Vec3{}) continue;
      std::vector<int> near;
      for (int t = 0; t < count_; ++t) {
        Bounds box;
        for (const Vec3 corner : cell.mesh.triangle(t).corners) box.add(corner + shift);
        if (distance(box, bounds) <= 2 * tolerance_) near.push_back(t);
      }
      if (!near.empty()) all.add(cell.part(near), shift, tolerance_);
    }
    return all;
  }

  [[nodiscard]] const Edge* find_opening(const Surfaces& all, const Enclosure& enclosure,
                                         bool spares_walls) const {
    for (const Edge& edge : enclosure.edges()) {
      const Vec3 from = all.mesh.vertices[edge.ends[0]], to = all.mesh.vertices[edge.ends[1]];
      if (edge.corners.front() / 3 >= count_ || enclosure.open_at(edge) == 0) continue;
      if (is_grounded(from) && is_grounded(to)) continue;
      const auto is_at_wall = [&](Vec3 corner) { return reaches_wall(corner); };
      if (spares_walls &&
          std::ranges::any_of(all.mesh.triangle(edge.corners.front() / 3).corners, is_at_wall)) {
        continue;
      }
      return &edge;
    }
    return nullptr;
  }

  /// For each set of bodies that hold a point, the medium there. A body holds another if it is in
  /// every set that has the other.
  [[nodiscard]] std::map<BodySet, int> innermost(const std::map<BodySet, Vec3>& regions) const {
    std::array<BodySet, max_bodies> holders{};
    holders.fill(~BodySet{0});
    for (const auto& [bodies, point] : regions) {
      for (BodySet left = bodies; left != 0; left &= left - 1) holders[first_of(left)] &= bodies;
    }
    const auto holds = [&](int outer, int inner) {
      return (holders[inner] & only_body(outer)) != 0;
    };
    std::map<BodySet, int> media{{0, Face::air}};
    for (const auto& [bodies, point] : regions) {
      if (bodies == 0) continue;
      int inner = first_of(bodies);
      for (BodySet left = bodies & (bodies - 1); left != 0; left &= left - 1) {
        const int other = first_of(left);
        if (holds(inner, other) == holds(other, inner)) refuse_overlap(inner, other, point);
        if (holds(inner, other)) inner = other;
      }
      media[bodies] = inner + 1;
    }
    return media;
  }

  /// Finds a crossing too slight for `find_clash`, if it has misled a ray.
  void require_same_media(const Mesh& mesh, const std::vector<Face>& faces,
                          const Edge& edge) const {
    if (edge.corners.size() != 2 || edge.corners[1] / 3 >= count_) return;
    const Vec3 from = mesh.vertices[edge.ends[0]], to = mesh.vertices[edge.ends[1]];
    if (is_grounded(from) && is_grounded(to)) return;
    const auto start = [&](int corner) { return mesh.triangles[corner / 3][(corner + 1) % 3]; };
    const Face one = faces[edge.corners[0] / 3];
    Face other = faces[edge.corners[1] / 3];
    if (start(edge.corners[0]) == start(edge.corners[1])) std::swap(other.front, other.back);
    if (one.front == other.front && one.back == other.back) return;
    throw InputError(
        array_.where,
        fmt::format("in {}, the medium changes at {}, where no body's surface has an edge. {}",
                    source_.name, model_.describe((from + to) / 2), cutting_remedy()));
  }

  void require_little_work(const Enclosure& enclosure, Vec3 point) const {
    if (enclosure.work() <= 20'000'000 + 500 * Index{count_}) return;
    throw InputError(array_.where,
                     fmt::format("too many triangles of {} crowd together, as at {}, to find the "
                                 "inside of its bodies. Mesh with triangles of even shape.",
                                 source_.name, model_.describe(point)));
  }

  [[nodiscard]] std::string name_of(int body) const {
    return in_quotes(model_.stack.bodies[body].name);
  }

  [[nodiscard]] std::string cutting_remedy() const {
    return source_.origin == TemplateMesh::mesh_file
               ? "Cut the surfaces where they meet, as Gmsh's BooleanFragments does, and mesh them "
                 "together in one file."
               : "Leave more room there, or raise edges_per_wavelength; a body from an STL file "
                 "must stand clear of all else.";
  }

  [[noreturn]] void refuse_opening(const Surfaces& all, const Enclosure& enclosure,
                                   const Edge& edge) const {
    const int body = first_of(enclosure.open_at(edge));
    const auto own = std::ranges::count_if(edge.corners, [&](int corner) {
      return (all.roles[corner / 3].bodies & only_body(body)) != 0;
    });
    const Vec3 from = all.mesh.vertices[edge.ends[0]], to = all.mesh.vertices[edge.ends[1]];
    const bool in_wall = array_.is_infinite && reaches_wall((from + to) / 2);
    std::string remedy =
        "Name all the surfaces round it, the metal ones too, and let them share their vertices.";
    if (in_wall) {
      remedy =
          "A body that runs through the walls needs the same vertices in opposite walls, and no "
          "face in them; draw it past the walls.";
    } else if (own > 1) {
      remedy = fmt::format("{} of its triangles meet there; leave out the surface inside it.", own);
    } else if (!model_.stack.has_ground && std::abs(from.z + array_.position.z) <= tolerance_ &&
               std::abs(to.z + array_.position.z) <= tolerance_) {
      remedy += R"( If it stands on the ground, add ground = "infinite".)";
    }
    throw InputError(
        wheres_[body],
        fmt::format("the body {} is open: in {}, at the edge from {} to {}. {}", name_of(body),
                    source_.name, model_.describe(from), model_.describe(to), remedy));
  }

  [[noreturn]] void refuse_overlap(int one, int other, Vec3 point) const {
    throw InputError(
        wheres_[std::max(one, other)],
        fmt::format("the bodies {} and {} overlap: in {}, at {}. Move them apart, or let them only "
                    "touch, or put one wholly inside the other.",
                    name_of(std::min(one, other)), name_of(std::max(one, other)), source_.name,
                    model_.describe(point)));
  }

  [[noreturn]] void refuse_clash(const Surfaces& all, const Enclosure::Clash& clash) const {
    const BodySet own = all.roles[clash.own].bodies, other = all.roles[clash.other].bodies;
    const int one = first_of(own != 0 ? own : other), second = first_of(other != 0 ? other : own);
    const bool is_flat = clash.contact.kind == Contact::Kind::overlap;
    std::string fact;
    if (own == 0 || other == 0) {
      fact = fmt::format("metal {} the surface of the body {} without sharing its edges",
                         is_flat ? "lies on" : "crosses", name_of(one));
    } else if (one == second) {
      fact = fmt::format("the surface of the body {} {} itself, or that of its neighbour",
                         name_of(one), is_flat ? "lies on" : "crosses");
    } else {
      fact = fmt::format("the bodies {} and {} overlap, or touch without sharing their triangles",
                         name_of(std::min(one, second)), name_of(std::max(one, second)));
    }
    throw InputError(
        wheres_[std::max(one, second)],
        fmt::format("{}: in {}, at {}. Move them apart if they should not meet. {}", fact,
                    source_.name, model_.describe(clash.contact.position), cutting_remedy()));
  }

  const Model& model_;
  const ArraySpec& array_;
  const TemplateMesh& source_;
  std::span<const std::string> wheres_;
  double tolerance_;
  int count_ = 0;  ///< of the template's own triangles above the ground, which come first
};

}  // namespace

void fit_to_bodies(const Model& model, ArraySpec& array, std::size_t mesh, std::vector<Role> roles,
                   std::span<const std::string> wheres) {
  if (std::ranges::all_of(roles, [](Role role) { return role.bodies == 0; })) return;
  TemplateMesh& source = array.meshes[mesh];
  source.mesh = BodyFitter(model, array, source, wheres)
                    .fitted(std::move(roles), mesh == 0 && !array.is_infinite);
}

}  // namespace ninefold
