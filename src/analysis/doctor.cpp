#include "analysis/doctor.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/text.hpp"
#include "lattice/body_intrusion.hpp"
#include "lattice/couplings.hpp"
#include "mesh/box_tree.hpp"
#include "mesh/contact.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

constexpr double sliver_angle_deg = 3;

/// The most serious first.
enum class Flaw {
  arrays_overlap,
  body_crossed,
  overlap,
  crossing,
  seam,
  resting,
  sliver,
  unfinished
};

struct FlawText {
  std::string_view kind;
  bool fatal;
  std::string_view cause, consequence;
  std::array<std::string_view, 3> remedies;  ///< by TemplateMesh::Origin
};

constexpr std::string_view move_array = "Move one with position, or trim its margin.";
constexpr std::string_view part_bodies =
    "Check the pitch and the positions. What touches a body must be meshed with it, in one "
    "template.";
constexpr std::string_view widen_element =
    "Enlarge the element's smallest dimension or margin there, or its gap to the next cell, or "
    "raise edges_per_wavelength.";
constexpr std::string_view remove_narrow_faces =
    "Raise edges_per_wavelength, or remove narrow faces and short edges there in the CAD program, "
    "and draw thin metal as a sheet. If a wall cuts close to an edge, move cell_origin.";

constexpr std::array<FlawText, 8> flaw_texts{{
    {"arrays_overlap",
     true,
     "the two overlap: their metal crosses or coincides",
     "",
     {move_array, move_array, move_array}},
    {"body_crossed",
     true,
     "a body's surface crosses another surface, or lies on it, without sharing its edges",
     "",
     {part_bodies, part_bodies, part_bodies}},
    {"doubled_surface",
     true,
     "triangles overlap, so metal lies twice in one place",
     "",
     {"Remove the doubled surface, or check the pitch.",
      "Remove the doubled surface in the CAD program and draw thin metal as one sheet, or check "
      "the pitch.",
      widen_element}},
    {"crossing_triangles",
     false,
     "triangles cross or touch without sharing an edge",
     "No current passes there. ",
     {"Cut the surfaces along the line where they meet, and mesh again.",
      "If the surfaces should meet, unite them in the CAD program; if they are only close, raise "
      "edges_per_wavelength.",
      widen_element}},
    {"open_seam",
     false,
     "there is an open seam: a free edge touches other metal, or nearly",
     "No current crosses it. ",
     {"Unless it is a narrow slot, give both sides the same vertices, raise weld_distance, or "
      "check the pitch.",
      "Close the gap in the CAD program, or check the pitch; if it is a narrow slot, raise "
      "edges_per_wavelength.",
      widen_element}},
    {"metal_on_body",
     false,
     "metal ends on a body's surface without sharing its edges",
     "The field there will be rough. ",
     {"Cut that surface along the metal's edge, and mesh again.", part_bodies, widen_element}},
    {"sliver",
     false,
     "there are slivers, with an angle below 3 degrees",
     "They cost accuracy and time. ",
     {"Mesh that surface again.", remove_narrow_faces, widen_element}},
    {"search_unfinished",
     false,
     "too many triangles crowd together to look for all flaws",
     "",
     {"Mesh with triangles of even shape.", remove_narrow_faces, widen_element}},
}};

/// The remedy that suits the arrays' templates. Where they differ in origin, each gets its own.
std::string remedy_for(Flaw flaw, const ArraySpec& first, const ArraySpec& second) {
  std::map<std::string_view, std::set<std::string_view>> templates;  // by their remedy
  for (const ArraySpec* array : {&first, &second}) {
    for (const TemplateMesh& source : array->meshes) {
      templates[flaw_texts[static_cast<int>(flaw)].remedies[source.origin]].insert(source.name);
    }
  }
  const auto is_ours = [](const TemplateMesh& source) {
    return source.origin != TemplateMesh::mesh_file;
  };
  if (&first != &second && flaw == Flaw::seam &&
      (std::ranges::any_of(first.meshes, is_ours) || std::ranges::any_of(second.meshes, is_ours))) {
    return "Arrays are meshed apart. Move one with position, or make them one array, with a map "
           "or from one file.";
  }
  if (templates.size() == 1) return std::string(templates.begin()->first);
  std::string all;
  for (const auto& [remedy, names] : templates) {
    all += fmt::format("{}In {}: {}", all.empty() ? "" : " ",
                       listed(std::vector(names.begin(), names.end())), remedy);
  }
  return all;
}

/// A component's triangles, ready to be searched.
struct Surface {
  const Mesh* mesh;
  std::vector<std::array<bool, 3>> rims;
  BoxTree tree;

  explicit Surface(const Mesh& triangles)
      : mesh(&triangles), rims(triangles.triangles.size()), tree(boxes(triangles)) {
    for (const Edge& edge : find_edges(triangles)) {
      rims[edge.corners[0] / 3][edge.corners[0] % 3] = edge.corners.size() == 1;
    }
  }
  [[nodiscard]] Facet facet(int index) const { return {mesh->triangle(index), rims[index]}; }

  /// With the room in which a seam may lie.
  static Bounds box(const Triangle& triangle) {
    Bounds bounds;
    for (const Vec3 corner : triangle.corners) bounds.add(corner);
    const Vec3 room = seam_reach * norm(bounds.size()) * Vec3{1, 1, 1};
    return {bounds.low - room, bounds.high + room};
  }
  static std::vector<Bounds> boxes(const Mesh& triangles) {
    std::vector<Bounds> result(triangles.triangles.size());
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = box(triangles.triangle(i));
    return result;
  }
};

/// From a template to the first cell that has it.
Vec3 first_use(const ArraySpec& array, int mesh) {
  for (Site cell; cell.y < array.count.y; ++cell.y) {
    for (cell.x = 0; cell.x < array.count.x; ++cell.x) {
      const int kind = array.kind_at(cell);
      if (kind != ArraySpec::no_cell && array.mesh_of(kind) == mesh)
        return array.position + array.lattice.value_or(Lattice{}).offset(cell);
    }
  }
  return array.position;  // it gives only the margins
}

class Doctor {
 public:
  explicit Doctor(const Structure& structure) : structure_(structure) {
    for (const Component& component : structure.components) {
      const Surface& surface = surfaces_.emplace_back(component.mesh);
      Bounds& reach = reaches_.emplace_back();
      for (const Bounds& box : Surface::boxes(*surface.mesh)) reach.add(box);
    }
  }

  void examine(const Coupling& coupling) {
    const Vec3 shift = structure_.lattice.offset(coupling.offset);
    if (distance(reaches_[coupling.row].moved(shift), reaches_[coupling.column]) > 0) return;
    const Surface &row = surfaces_[coupling.row], &column = surfaces_[coupling.column];
    const double tolerance = structure_.tolerance_m;
    // Bounds the work on fans of long triangles, whose boxes all meet.
    Index budget = 5'000'000 + 100 * (std::ssize(row.rims) + std::ssize(column.rims));
    for (int i = 0; i < std::ssize(row.rims); ++i) {
      const Facet a{row.mesh->triangle(i).moved(shift), row.rims[i]};
      if (budget < 0) {
        record(Flaw::unfinished, coupling, {coupling.row, i}, a.triangle.centroid());
        return;
      }
      column.tree.near(Surface::box(a.triangle), 0, [&](int j) {
        if (coupling.is_self() && j <= i) return;
        --budget;
        const Facet b = column.facet(j);
        const Face own = row.mesh->face(i), other = column.mesh->face(j);
        if (const auto contact = find_contact(a, b, tolerance)) {
          record(own.parts_media() || other.parts_media()  ? Flaw::body_crossed
                 : contact->kind == Contact::Kind::overlap ? Flaw::overlap
                                                           : Flaw::crossing,
                 coupling, {coupling.row, i}, contact->position);
        } else if (const auto seam = find_open_rim(a, own, b.triangle, other)) {
          record(other.is_metal ? Flaw::seam : Flaw::resting, coupling, {coupling.row, i}, *seam);
        } else if (const auto back = find_open_rim(b, other, a.triangle, own)) {
          record(own.is_metal ? Flaw::seam : Flaw::resting, coupling, {coupling.column, j}, *back);
        }
      });
    }
  }

  /// Slivers are sought in the templates as they were given. Those that the cuts round a gap leave
  /// are ours, and the user has no remedy for them.
  void examine_templates(const Model& model) {
    std::set<std::pair<int, int>> suspects;  // array and template
    for (const Component& component : structure_.components) {
      if (!find_slivers(component.mesh, radians(sliver_angle_deg), false).empty())
        suspects.emplace(component.array, component.source);
    }
    for (const auto& [index, mesh] : suspects) {
      const ArraySpec& array = model.arrays[index];
      const TemplateMesh& source = array.meshes[mesh];
      for (const int t : find_slivers(source.mesh, radians(sliver_angle_deg),
                                      source.origin == TemplateMesh::mesh_file)) {
        Tally& tally = tallies_[{Flaw::sliver, index, index}];
        if (tally.triangles.empty())
          tally.position = source.mesh.triangle(t).centroid() + first_use(array, mesh);
        tally.triangles.insert({mesh, t});
      }
    }
  }

  [[nodiscard]] std::vector<Finding> findings(const Model& model) const {
    std::vector<Finding> result;
    for (const auto& [key, tally] : tallies_) {
      const auto [flaw, first, second] = key;
      const FlawText& text = flaw_texts[static_cast<int>(flaw)];
      const Index count = std::ssize(tally.triangles);
      const std::string pair =
          first == second ? ""
                          : fmt::format("arrays {} and {}: ", in_quotes(model.arrays[first].name),
                                        in_quotes(model.arrays[second].name));
      result.push_back(
          {std::string(text.kind), text.fatal, count, tally.position, model.arrays[second].where,
           fmt::format("{}{} ({}, one at {}). {}{}", pair, text.cause, counted(count, "triangle"),
                       model.describe(tally.position), text.consequence,
                       remedy_for(flaw, model.arrays[first], model.arrays[second]))});
    }
    return result;
  }

 private:
  struct Tally {
    std::set<std::array<int, 2>> triangles;  ///< component, or a sliver's template, and triangle
    Vec3 position;
  };

  /// A body is closed, so its skin has no rim. Metal may come as near to a bare one as it likes.
  [[nodiscard]] std::optional<Vec3> find_open_rim(const Facet& a, Face own, const Triangle& b,
                                                  Face other) const {
    if (own.parts_media()) return std::nullopt;
    const auto seam = find_seam(a, b, structure_.tolerance_m);
    const bool is_clear =
        seam && !other.is_metal && triangle_distance(*seam, b) > structure_.tolerance_m;
    return is_clear ? std::nullopt : seam;
  }

  /// `position` is where it would be with the coupling's column at site (0, 0).
  void record(Flaw flaw, const Coupling& coupling, std::array<int, 2> triangle, Vec3 position) {
    const auto [first, second] = std::minmax(structure_.components[coupling.row].array,
                                             structure_.components[coupling.column].array);
    if (first != second && (flaw == Flaw::overlap || flaw == Flaw::crossing))
      flaw = Flaw::arrays_overlap;
    Tally& tally = tallies_[{flaw, first, second}];
    if (tally.triangles.empty()) {
      std::optional<Site> site;
      for_each_occurrence(structure_, coupling, [&](int, int column_part) {
        if (!site) site = structure_.parts[column_part].site;
      });
      tally.position = position + structure_.lattice.offset(site.value_or(Site{}));
    }
    tally.triangles.insert(triangle);
  }

  const Structure& structure_;
  std::vector<Surface> surfaces_;
  std::vector<Bounds> reaches_;
  std::map<std::tuple<Flaw, int, int>, Tally> tallies_;  ///< by flaw and the two arrays
};

Finding finding_of(const Intrusion& intrusion, const Model& model) {
  const ArraySpec& guest = model.arrays[intrusion.guest];
  return {"array_inside_body",
          true,
          1,
          intrusion.position,
          guest.where,
          fmt::format("at {}, array {} lies inside the body {} of array {}. What a body holds must "
                      "belong to its array: give the body to {}, through the walls of its cells, "
                      "or move the arrays apart.",
                      model.describe(intrusion.position), in_quotes(guest.name),
                      in_quotes(model.stack.medium(intrusion.medium).name),
                      in_quotes(model.arrays[intrusion.host].name), in_quotes(guest.name))};
}

}  // namespace

std::vector<Finding> diagnose(const Model& model, const Structure& structure) {
  Doctor doctor(structure);
  for_each_coupling(structure, [&](const Coupling& coupling) { doctor.examine(coupling); });
  if (structure.periodicity) {
    const int count = static_cast<int>(structure.components.size());
    for (const Site offset : {Site{0, 1}, Site{1, -1}, Site{1, 0}, Site{1, 1}}) {
      for (int pair = 0; pair < count * count; ++pair)
        doctor.examine({pair / count, pair % count, offset});
    }
  }
  if (!model.is_refined) doctor.examine_templates(model);
  std::vector<Finding> findings = doctor.findings(model);
  if (const auto intrusion = find_intrusion(structure))
    findings.insert(findings.begin(), finding_of(*intrusion, model));
  return findings;
}

void report_findings(const std::vector<Finding>& findings, Observer& observer) {
  for (const Finding& finding : findings) {
    if (!finding.fatal) observer.warning(finding.where + ": " + finding.message);
  }
  const auto fatal = std::ranges::find(findings, true, &Finding::fatal);
  if (fatal != findings.end()) throw InputError(fatal->where, fatal->message);
}

}  // namespace ninefold
