#include "mesher/meshing.hpp"

#include "mesher/bodies.hpp"
#include "mesher/gmsh.hpp"
#include "mesher/mirror.hpp"
#include "mesher/walls.hpp"

namespace ninefold {
namespace {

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

/// The edge length away from feeds. It grows from the dielectrics by half the distance from them.
struct EdgeLengths {
  const MeshingRules* rules;
  std::vector<DenseRegion> regions;
  Bounds model = gmsh::bounds({gmsh::any, gmsh::any});

  [[nodiscard]] double in_air() const { return rules->edge_length(model); }
  [[nodiscard]] double at(const Bounds& place) const {
    double edge = in_air();
    for (const auto& [bounds, index] : regions)
      edge = std::min(edge, rules->edge_length(model, index) + distance(bounds, place) / 2);
    return edge;
  }
  /// Only a body's own faces are taken to be dense.
  [[nodiscard]] double expected_triangles(const gmsh::Entities& faces) const {
    double count = 0;
    for (const gmsh::Entity face : faces) {
      const double edge = gmsh::role_of(face).bodies != 0 ? at(gmsh::bounds(face)) : in_air();
      count += gmsh::area(face) / equilateral_area(edge);
    }
    return count;
  }
};

/// Edges grow from the feeds, the neighbouring cells' too, by half their distance from them.
void set_sizes(const MeshingRules& rules, const EdgeLengths& edges) {
  std::vector<Segment> feeds;
  const int reach = rules.lattice ? 1 : 0;
  for (int x = -reach; x <= reach; ++x) {
    for (int y = -reach; y <= reach; ++y) {
      const Vec3 shift = rules.lattice.value_or(Lattice{}).offset({x, y});
      for (const auto& [from, to] : rules.feeds) feeds.push_back({from + shift, to + shift});
    }
  }
  const double refinement = rules.density.feed_refinement;
  gmsh::set_size_function([=](Vec3 point) {
    double size = edges.at({point, point});
    const double finest = size / refinement;
    for (const auto& [from, to] : feeds) {
      size = std::min(size, finest + segment_distance(point, from, to) / 2);
    }
    return size;
  });
  gmsh::set("Mesh.MeshSizeMax", edges.in_air());
  // This bounds what a tiny fillet can ask for.
  gmsh::set("Mesh.MeshSizeMin", edges.at(edges.model) / refinement / 20);
  gmsh::set("Mesh.MeshSizeFromPoints", 0);
  gmsh::set("Mesh.MeshSizeExtendFromBoundary", 0);
  gmsh::set("Mesh.LcIntegrationPrecision", 1e-5);
}

/// Leaves only the surfaces and solids of a STEP file in the model.
void import_surfaces(const MeshingJob& job, MeshingReply& reply) {
  gmsh::import_step(job.step);
  reply.surface_count = gmsh::entities(gmsh::surface).size();
  for (const gmsh::Entity solid : gmsh::entities(gmsh::volume))
    reply.step_solids.push_back(gmsh::bounds(solid));
  for (const gmsh::Entity line : gmsh::free_entities(gmsh::curve)) {
    reply.free_curves.push_back(gmsh::sample(line, 3)[1]);
  }
  gmsh::remove(gmsh::free_entities(gmsh::curve), /*with_boundaries=*/true);
  for (const gmsh::Entity point : gmsh::free_entities(gmsh::point)) {
    reply.free_points.push_back(gmsh::bounds(point).centre());
  }
  gmsh::remove(gmsh::free_entities(gmsh::point), /*with_boundaries=*/false);
}

/// From the middle of a chord, and normal to it, to the curve or surface that its ends lie on.
std::optional<Vec3> bulge_of(const Segment& chord, gmsh::Entity entity) {
  constexpr double negligible = 1e-6;  // of the chord
  const Vec3 middle = (chord[0] + chord[1]) / 2, along = unit(chord[1] - chord[0]);
  const double length = norm(chord[1] - chord[0]);
  Vec3 probe = middle;
  std::optional<Vec3> bulge;
  // The closest point lies normal to the entity, so the probe slides until that is midway.
  for (int step = 0; step < 6; ++step) {
    const auto closest = gmsh::closest_point(entity, probe);
    if (!closest || norm(*closest - middle) > 0.51 * length) break;  // more than a half circle
    const double slip = dot(*closest - middle, along);
    bulge = *closest - middle - slip * along;
    if (std::abs(slip) < 1e-4 * length) break;
    probe = middle + *bulge;
  }
  return bulge && norm(*bulge) >= negligible * length ? bulge : std::nullopt;
}

Surfaces surface_mesh(bool with_bulges) {
  auto [mesh, roles, curved_edges] = gmsh::triangles();
  if (!with_bulges) curved_edges.clear();
  for (const auto& [ends, entity] : curved_edges) {
    const Segment chord{mesh.vertices[ends[0]], mesh.vertices[ends[1]]};
    if (chord[0] == chord[1]) continue;
    if (const auto bulge = bulge_of(chord, entity)) mesh.bulges[ends] = *bulge;
  }
  return {std::move(mesh), std::move(roles)};
}

/// How many edges a full circle gets. A polygon of n sides lacks 6.6 / n^2 of the circle's area,
/// which detunes a round dielectric; so that gets more.
double edges_per_circle(const MeshingJob& job) {
  const auto is_round = [](const Solid& solid) { return solid.kind != Solid::prism; };
  if (!job.step.empty()) return job.rules.density.edges_per_wavelength;
  return std::ranges::any_of(job.rules.solids, is_round)
             ? 2 * job.rules.density.edges_per_wavelength
             : 0;
}

}  // namespace

MeshingReply run_job(MeshingJob job) {
  MeshingRules& rules = job.rules;
  MeshingReply reply;
  for (const FlatFace& face : job.faces) gmsh::add_face(face);
  try {
    if (!job.step.empty()) import_surfaces(job, reply);
  } catch (const gmsh::Error&) {
    return {.outcome = MeshingReply::no_surface};
  }
  if (!job.step.empty() && reply.surface_count == 0) return {.outcome = MeshingReply::no_surface};
  const auto is_missing = [&](const StepSolid& solid) {
    return std::max(solid.number, 1) > std::ssize(reply.step_solids);
  };
  if (std::ranges::any_of(rules.step_solids, is_missing)) return reply;
  const EdgeLengths edges{&rules, add_bodies(rules)};
  const double edge = edges.at(edges.model);
  const double expected_triangles = edges.expected_triangles(gmsh::entities(gmsh::surface));
  if (!(expected_triangles <= max_meshed_triangles)) {
    return {.expected_triangles = expected_triangles};
  }
  // The first spends fewer triangles on small faces; the second is much faster on large ones.
  constexpr int mesh_adapt = 1, frontal_delaunay = 6;
  gmsh::set("Mesh.Algorithm", expected_triangles < 5000 ? mesh_adapt : frontal_delaunay);

  const double finest = edge / rules.density.feed_refinement;
  const double tolerance = joining_distance(edge);
  gmsh::set("Geometry.ToleranceBoolean", tolerance);
  const Walls walls{rules.lattice.value_or(Lattice{}), rules.cell_origin, tolerance};
  if (rules.lattice) walls.cut();
  std::vector<MirrorPlane> mirrors;
  for (const int axis : {0, 1}) {
    if (rules.mirrors[axis]) mirrors.emplace_back(MirrorPlane{axis, tolerance}).cut();
  }

  // A feed that stopped just short of a rim would leave a sliver of metal that shorts it.
  if (!job.step.empty()) {
    for (Segment& feed : rules.feeds) {
      const double reach = 0.05 * std::min(finest, norm(feed[1] - feed[0]));
      feed = {snapped(feed[0], reach), snapped(feed[1], reach)};
    }
  }
  for (const Segment& feed : rules.feeds) {
    if (norm(feed[1] - feed[0]) > 2 * tolerance) gmsh::add_line(feed);
  }
  gmsh::fragment_all();
  gmsh::remove_idle_surfaces();
  if (rules.lattice) walls.imprint();

  const gmsh::Entities faces = gmsh::entities(gmsh::surface);
  set_sizes(rules, edges);
  gmsh::set("Mesh.MeshSizeFromCurvature", edges_per_circle(job));
  gmsh::generate(gmsh::curve);
  if (rules.lattice) walls.match_nodes();
  gmsh::generate(gmsh::surface);
  for (const gmsh::Entity face : faces) {
    if (gmsh::triangle_count(face) == 0) throw gmsh::Error("a surface was left without triangles");
  }
  Surfaces meshed = surface_mesh(rules.will_be_refined);
  for (const MirrorPlane& mirror : mirrors) meshed = mirror.reflect(meshed);
  reply.mesh = std::move(meshed.mesh);
  reply.roles = std::move(meshed.roles);
  reply.feeds = rules.feeds;
  if (rules.lattice) walls.align(reply.mesh);
  if (rules.lattice && walls.pierced_by(reply.mesh))
    throw gmsh::Error("a wall failed to cut a surface");
  reply.expected_triangles = static_cast<double>(reply.mesh.triangles.size());
  return reply;
}

}  // namespace ninefold
