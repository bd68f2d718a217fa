#include "elements/mesher.hpp"

#include <fmt/format.h>

#include <cstring>

#include "core/progress.hpp"
#include "elements/child_process.hpp"
#include "elements/gmsh.hpp"
#include "elements/walls.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

constexpr int max_cpu_seconds = 120;

/// The plan with its lengths in the unit of Gmsh's model.
MeshingPlan in_unit(MeshingPlan plan, double unit_m) {
  plan.wavelength /= unit_m;
  if (plan.lattice) plan.lattice = Lattice{plan.lattice->a / unit_m, plan.lattice->b / unit_m};
  plan.cell_origin = plan.cell_origin / unit_m;
  for (Segment& feed : plan.feeds) feed = {feed[0] / unit_m, feed[1] / unit_m};
  return plan;
}

/// The edge length away from feeds. Metal that is small in wavelengths still needs its charge
/// resolved, so the wavelength counts as at most three times the size of the cell or the body.
double edge_length(const MeshingPlan& plan, const Bounds& metal) {
  const Vec3 size = metal.size();
  const double extent = plan.lattice ? std::max(norm(plan.lattice->a), norm(plan.lattice->b))
                                     : std::max({size.x, size.y, size.z});
  return std::min(plan.wavelength, 3 * extent) / plan.density.edges_per_wavelength;
}

void require_few_triangles(double count, const std::string& where) {
  if (count <= max_meshed_triangles) return;
  throw InputError(
      where, fmt::format("the mesh would have about {:.3g} triangles, and the limit is {}. Check "
                         "the unit, the dimensions and the highest frequency, or lower "
                         "edges_per_wavelength.",
                         count, max_meshed_triangles));
}

double equilateral_area(double edge) { return std::sqrt(3.0) / 4 * square(edge); }

/// What lies this close is taken to touch: more than a CAD file's rounding, and much less than any
/// feature of the model.
double joining_distance(double edge) {
  double distance = 5e-4 * edge;
  for (const gmsh::Entity line : gmsh::entities(gmsh::curve)) {
    const double extent = norm(gmsh::bounds(line).size());
    const bool is_pole = extent < 1e-5 * edge;
    if (!is_pole) distance = std::min(distance, 0.02 * extent);
  }
  return distance;
}

/// The nearest corner of the model within `reach`, or else of its rims, or else of its surfaces.
Vec3 snapped(Vec3 position, double reach) {
  for (const int dimension : {gmsh::point, gmsh::curve, gmsh::surface}) {
    std::optional<Vec3> best;
    for (const gmsh::Entity entity : gmsh::entities(dimension)) {
      if (distance(gmsh::bounds(entity), {position, position}) > reach) continue;
      const auto closest = gmsh::closest_point(entity, position);
      if (closest && norm(*closest - position) < (best ? norm(*best - position) : reach)) {
        best = closest;
      }
    }
    if (best) return *best;
  }
  return position;
}

/// Edges grow from the feeds, the neighbouring cells' too, by half their distance from them.
void set_sizes(const MeshingPlan& plan, double edge) {
  std::vector<Segment> feeds;
  const int reach = plan.lattice ? 1 : 0;
  for (int x = -reach; x <= reach; ++x) {
    for (int y = -reach; y <= reach; ++y) {
      const Vec3 shift = plan.lattice.value_or(Lattice{}).offset({x, y});
      for (const auto& [from, to] : plan.feeds) feeds.push_back({from + shift, to + shift});
    }
  }
  const double finest = edge / plan.density.feed_refinement;
  gmsh::set_size_function([=](Vec3 point) {
    double size = edge;
    for (const auto& [from, to] : feeds) {
      size = std::min(size, finest + segment_distance(point, from, to) / 2);
    }
    return size;
  });
  gmsh::set("Mesh.MeshSizeMax", edge);
  gmsh::set("Mesh.MeshSizeMin", finest / 20);  // bounds what a tiny fillet can ask for
  gmsh::set("Mesh.MeshSizeFromPoints", 0);
  gmsh::set("Mesh.MeshSizeExtendFromBoundary", 0);
  gmsh::set("Mesh.LcIntegrationPrecision", 1e-5);
}

/// Meshes the surfaces of Gmsh's model, in its unit.
MeshedTemplate mesh_model(MeshingPlan plan) {
  const gmsh::Entities given = gmsh::entities(gmsh::surface);
  if (given.empty()) {
    throw InputError(plan.where, "there is no surface in it. Export sheets or solids, not curves.");
  }
  double area = 0;
  for (const gmsh::Entity face : given) area += gmsh::area(face);
  const double edge = edge_length(plan, gmsh::bounds({gmsh::any, gmsh::any}));
  const double expected_triangles = area / equilateral_area(edge);
  require_few_triangles(expected_triangles, plan.where);
  // The first spends fewer triangles on small faces; the second is much faster on large ones.
  constexpr int mesh_adapt = 1, frontal_delaunay = 6;
  gmsh::set("Mesh.Algorithm", expected_triangles < 5000 ? mesh_adapt : frontal_delaunay);

  const double finest = edge / plan.density.feed_refinement;
  const double tolerance = joining_distance(edge);
  gmsh::set("Geometry.ToleranceBoolean", tolerance);
  const Walls walls{plan.lattice.value_or(Lattice{}), plan.cell_origin, tolerance};
  if (plan.lattice) walls.cut();

  // A feed that stopped just short of a rim would leave a sliver of metal that shorts it.
  if (plan.feeds_are_rounded) {
    for (Segment& feed : plan.feeds) {
      const double reach = 0.05 * std::min(finest, norm(feed[1] - feed[0]));
      feed = {snapped(feed[0], reach), snapped(feed[1], reach)};
    }
  }
  for (const Segment& feed : plan.feeds) {
    if (norm(feed[1] - feed[0]) > 2 * tolerance) gmsh::add_line(feed);
  }
  gmsh::fragment_all();
  if (plan.lattice) walls.imprint();

  const gmsh::Entities faces = gmsh::entities(gmsh::surface);
  set_sizes(plan, edge);
  gmsh::generate(gmsh::curve);
  if (plan.lattice) walls.match_nodes();
  gmsh::generate(gmsh::surface);
  for (const gmsh::Entity face : faces) {
    if (gmsh::triangle_count(face) == 0) throw gmsh::Error("a surface was left without triangles");
  }
  MeshedTemplate result{gmsh::triangles(), plan.feeds};
  if (plan.lattice) walls.align(result.mesh);
  if (plan.lattice && walls.pierced_by(result.mesh))
    throw gmsh::Error("a wall failed to cut a surface");
  require_few_triangles(static_cast<double>(result.mesh.triangles.size()), plan.where);
  return result;
}

template <class T>
void pack(const std::vector<T>& items, std::string& bytes) {
  const std::size_t count = items.size();
  bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
  bytes.append(reinterpret_cast<const char*>(items.data()), count * sizeof(T));
}

template <class T>
void unpack(std::string_view& bytes, std::vector<T>& items) {
  std::size_t count = 0;
  std::memcpy(&count, bytes.data(), sizeof count);
  items.resize(count);
  bytes.copy(reinterpret_cast<char*>(items.data()), count * sizeof(T), sizeof count);
  bytes.remove_prefix(sizeof count + count * sizeof(T));
}

/// Gmsh works in a process of its own: every mesh starts from the same state, and no crash, output
/// or changed setting of it reaches the caller. `build` makes the model, in units of `unit_m`.
MeshedTemplate mesh_apart(const std::function<void()>& build, double unit_m,
                          const MeshingPlan& plan, std::string_view remedy, Observer& observer) {
  const auto failure = [&](std::string_view cause) {
    return InputError(plan.where, fmt::format("Gmsh could not mesh this ({}). {}", cause, remedy));
  };
  const auto work = [&] {
    try {
      gmsh::start();
      build();
      const MeshedTemplate meshed = mesh_model(in_unit(plan, unit_m));
      std::string bytes;
      pack(meshed.mesh.vertices, bytes);
      pack(meshed.mesh.triangles, bytes);
      pack(meshed.feeds, bytes);
      return bytes;
    } catch (const gmsh::Error& error) {
      throw failure(error.what());
    }
  };

  std::string reply;
  const Stopwatch watch;
  bool reported = false;
  try {
    reply = call_in_child(work, max_cpu_seconds, [&] {
      reported = watch.seconds() > 2;
      if (reported) observer.progress("meshing", 0);
    });
  } catch (const ChildFailure& error) {
    throw failure(error.what());
  }
  if (reported) observer.progress("meshing", 1);

  MeshedTemplate result;
  std::string_view rest = reply;
  unpack(rest, result.mesh.vertices);
  unpack(rest, result.mesh.triangles);
  unpack(rest, result.feeds);
  for (Vec3& vertex : result.mesh.vertices) vertex = unit_m * vertex;
  for (Segment& feed : result.feeds) feed = {unit_m * feed[0], unit_m * feed[1]};
  return result;
}

}  // namespace

MeshedTemplate mesh_faces(const std::vector<Face>& faces, const MeshingPlan& plan,
                          Observer& observer) {
  Bounds metal;
  double area = 0;
  for (const Face& face : faces) {
    for (const OutlinePoint& point : face.front()) metal.add(point.position);
    area += norm(area_vector(face.front()));
  }
  const double edge = edge_length(plan, metal);
  require_few_triangles(area / equilateral_area(edge), plan.where);

  // OpenCASCADE's tolerances are absolute, so the model's unit follows the mesh.
  const auto build = [&] {
    for (Face face : faces) {
      for (Outline& outline : face) {
        for (OutlinePoint& point : outline) point.position = point.position / edge;
      }
      gmsh::add_face(face);
    }
  };
  return mesh_apart(build, edge, plan, "Try other dimensions or another mesh density.", observer);
}

MeshedTemplate mesh_step(std::string_view bytes, double scale, const MeshingPlan& plan,
                         Observer& observer) {
  const auto build = [&] {
    try {
      gmsh::import_step(bytes);
    } catch (const gmsh::Error&) {
      throw InputError(plan.where, "this STEP file is damaged or has no shape. Export it again.");
    }
    // A solid is its skin. Curves and points that belong to no surface are dropped.
    gmsh::remove(gmsh::entities(gmsh::volume), /*with_boundaries=*/false);
    gmsh::remove(gmsh::free_entities(gmsh::curve), /*with_boundaries=*/true);
    gmsh::remove(gmsh::free_entities(gmsh::point), /*with_boundaries=*/false);
    // A full circle gets as many edges as a wavelength.
    gmsh::set("Mesh.MeshSizeFromCurvature", plan.density.edges_per_wavelength);
  };
  return mesh_apart(build, 1e-3 * scale, plan,
                    "Repair or simplify the model in the CAD program, or export a mesh from there.",
                    observer);
}

}  // namespace ninefold
