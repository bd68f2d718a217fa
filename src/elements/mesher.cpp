#include "elements/mesher.hpp"

#include <fmt/format.h>

#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

void require_few_triangles(double count, const std::string& where) {
  if (count <= max_meshed_triangles) return;
  throw InputError(
      where, fmt::format("the mesh would have about {:.3g} triangles, and the limit is {}. Check "
                         "the unit, the dimensions and the highest frequency, or lower "
                         "edges_per_wavelength or feed_refinement.",
                         count, max_meshed_triangles));
}

/// Has the mesher do a job whose faces or STEP file are in units of `unit_m`. The reply is in
/// metres.
MeshingReply mesh_model(MeshingJob job, double unit_m, const MeshingPlan& plan,
                        std::string_view remedy, Observer& observer) {
  MeshingRules& rules = job.rules = static_cast<const MeshingRules&>(plan);
  rules.wavelength /= unit_m;
  if (plan.lattice) rules.lattice = Lattice{plan.lattice->a / unit_m, plan.lattice->b / unit_m};
  rules.cell_origin = plan.cell_origin / unit_m;
  for (Segment& feed : rules.feeds) feed = {feed[0] / unit_m, feed[1] / unit_m};
  for (Solid& solid : rules.solids) solid = solid.mapped([&](Vec3 p) { return p / unit_m; });

  MeshingReply reply = run_mesher(job, observer);
  switch (reply.outcome) {
    case MeshingReply::done:
      break;
    case MeshingReply::no_surface:
      throw InputError(plan.where,
                       "there is no surface in this STEP file: it is damaged, or has no shape but "
                       "curves. Export it again, as sheets or solids.");
    case MeshingReply::gmsh_failed:
      throw InputError(plan.where,
                       fmt::format("Gmsh could not mesh this ({}). {}", reply.cause, remedy));
    case MeshingReply::other_error:
      throw std::runtime_error(reply.cause);
  }
  require_few_triangles(reply.expected_triangles, plan.where);
  for (auto* points : {&reply.mesh.vertices, &reply.free_curves, &reply.free_points}) {
    for (Vec3& point : *points) point = unit_m * point;
  }
  for (auto& [ends, bulge] : reply.mesh.bulges) bulge = unit_m * bulge;
  for (Segment& feed : reply.feeds) feed = {unit_m * feed[0], unit_m * feed[1]};
  for (Bounds& box : reply.step_solids) box = {unit_m * box.low, unit_m * box.high};
  return reply;
}

}  // namespace

Surfaces mesh_faces(std::vector<FlatFace> faces, const MeshingPlan& plan, Observer& observer) {
  Bounds metal;
  double area = 0;
  for (const FlatFace& face : faces) {
    for (const OutlinePoint& point : face.front()) metal.add(point.position);
    area += norm(area_vector(face.front()));
  }
  for (const Solid& solid : plan.solids) {
    for (const OutlinePoint& point : solid.base) {
      metal.add(point.position - solid.radius * Vec3{1, 1, 1});
      metal.add(point.position + solid.radius * Vec3{1, 1, 1});
      metal.add(point.position + solid.along);
    }
  }
  const double edge = plan.edge_length(metal);
  require_few_triangles(area / equilateral_area(edge), plan.where);

  // OpenCASCADE's tolerances are absolute, so the model's unit follows the mesh.
  for (FlatFace& face : faces) {
    for (Outline& outline : face) {
      for (OutlinePoint& point : outline) point.position = point.position / edge;
    }
  }
  MeshingReply reply =
      mesh_model({.faces = std::move(faces)}, edge, plan,
                 "Try other dimensions, or another edges_per_wavelength.", observer);
  return {std::move(reply.mesh), std::move(reply.roles)};
}

MeshingReply mesh_step(std::string text, double scale, const MeshingPlan& plan,
                       Observer& observer) {
  return mesh_model({.step = std::move(text)}, 1e-3 * scale, plan,
                    "Repair or simplify the model in the CAD program, or export a mesh from there.",
                    observer);
}

}  // namespace ninefold
