#include <fmt/format.h>

#include <string>

#include "core/disjoint_sets.hpp"
#include "lattice/builder.hpp"
#include "lattice/couplings.hpp"
#include "mesh/box_tree.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// Edges that coincide wherever a coupling occurs, as (row's edge, column's edge).
struct Contact {
  Coupling coupling;
  std::vector<std::array<int, 2>> edges;
};

Segment segment_of(const Mesh& mesh, const Edge& edge, Vec3 shift = {}) {
  return {mesh.vertices[edge.ends[0]] + shift, mesh.vertices[edge.ends[1]] + shift};
}

Bounds bounds_of(const Segment& segment) {
  Bounds bounds;
  for (const Vec3 end : segment) bounds.add(end);
  return bounds;
}

bool coincide(const Segment& a, const Segment& b, double tolerance) {
  const auto same = [&](Vec3 p, Vec3 q) { return norm(p - q) <= tolerance; };
  return (same(a[0], b[0]) && same(a[1], b[1])) || (same(a[0], b[1]) && same(a[1], b[0]));
}

/// True if the two run along each other for more than a point.
bool overlap(const Segment& a, const Segment& b, double tolerance) {
  std::vector<Vec3> common;
  for (const int end : {0, 1}) {
    if (segment_distance(a[end], b[0], b[1]) <= tolerance) common.push_back(a[end]);
    if (segment_distance(b[end], a[0], a[1]) <= tolerance) common.push_back(b[end]);
  }
  const double shortest = std::min(norm(a[1] - a[0]), norm(b[1] - b[0]));
  return std::ranges::any_of(common, [&](Vec3 point) {
    return norm(point - common.front()) > std::max(3 * tolerance, 0.01 * shortest);
  });
}

class ContactFinder {
 public:
  explicit ContactFinder(const Draft& draft) : draft_(draft), structure_(draft.structure) {
    for (std::size_t c = 0; c < draft.edges.size(); ++c) {
      std::vector<Bounds> boxes;
      for (const Edge& edge : draft.edges[c]) {
        boxes.push_back(bounds_of(segment_of(structure_.components[c].mesh, edge)));
      }
      trees_.emplace_back(std::move(boxes));
    }
  }

  [[nodiscard]] Contact find(const Coupling& coupling) const {
    const Mesh& row = structure_.components[coupling.row].mesh;
    const Mesh& column = structure_.components[coupling.column].mesh;
    const Vec3 shift = structure_.lattice.offset(coupling.offset);
    const double tolerance = structure_.tolerance_m;
    Contact contact{coupling};
    for (int i = 0; i < std::ssize(draft_.edges[coupling.row]); ++i) {
      const Edge& edge = draft_.edges[coupling.row][i];
      const Segment a = segment_of(row, edge, shift);
      trees_[coupling.column].near(bounds_of(a), tolerance, [&](int j) {
        const Edge& other = draft_.edges[coupling.column][j];
        const Segment b = segment_of(column, other);
        if (coincide(a, b, tolerance)) {
          require_distinct_triangles(coupling, edge, other);
          // On the ground each side has its own way out.
          if (!draft_.edges[coupling.row][i].is_grounded) contact.edges.push_back({i, j});
        } else if (overlap(a, b, tolerance)) {
          refuse_mismatch(coupling, segment_of(row, edge), b);
        }
      });
    }
    return contact;
  }

 private:
  /// A point of a component, where it stands in its template.
  [[nodiscard]] std::string in_template(int index, Vec3 point) const {
    const Component& component = structure_.components[index];
    const Site side = side_of(component.region);
    return draft_.model.describe(point - array_of(index).position +
                                 structure_.lattice.offset(side + draft_.origins[component.array]));
  }
  [[nodiscard]] const ArraySpec& array_of(int component) const {
    return draft_.model.arrays[structure_.components[component].array];
  }
  [[nodiscard]] const TemplateMesh& template_of(int component) const {
    return array_of(component).meshes[structure_.components[component].source];
  }

  [[nodiscard]] const std::string& file_of(int component) const {
    return template_of(component).name;
  }

  /// The user can move vertices only in a mesh file.
  [[nodiscard]] std::string_view mismatch_remedy(const Coupling& coupling) const {
    const bool is_users = template_of(coupling.row).origin == TemplateMesh::mesh_file ||
                          template_of(coupling.column).origin == TemplateMesh::mesh_file;
    if (!in_one_array(coupling)) {
      return is_users ? "Give both the same vertices there, or move them apart."
                      : "Arrays are meshed apart. Move one with position, or make them one array "
                        "with a map.";
    }
    return is_users ? "Give opposite walls the same vertices, or check the pitch."
                    : "Kinds of cell are meshed apart. Give them the same metal at the walls and "
                      "the same density, with no port near a wall (bare = true for an empty cell), "
                      "or check the pitch.";
  }
  [[nodiscard]] bool in_one_array(const Coupling& coupling) const {
    return &array_of(coupling.row) == &array_of(coupling.column);
  }

  [[noreturn]] void refuse_mismatch(const Coupling& coupling, const Segment& a,
                                    const Segment& b) const {
    const int row = coupling.row, column = coupling.column;
    throw InputError(
        array_of(column).where,
        fmt::format("the vertices do not match where {}: the edge from {} to {} of {} comes to lie "
                    "along the edge from {} to {} of {} without sharing its ends. {}",
                    in_one_array(coupling) ? "the cell's walls meet" : "two arrays meet",
                    in_template(row, a[0]), in_template(row, a[1]), file_of(row),
                    in_template(column, b[0]), in_template(column, b[1]), file_of(column),
                    mismatch_remedy(coupling)));
  }

  void require_distinct_triangles(const Coupling& coupling, const Edge& a, const Edge& b) const {
    const auto apex = [&](int component, int corner) {
      return structure_.components[component].mesh.triangle(corner / 3)[corner % 3];
    };
    for (const int i : a.corners) {
      for (const int j : b.corners) {
        const Vec3 p = apex(coupling.row, i), q = apex(coupling.column, j);
        if (norm(p + structure_.lattice.offset(coupling.offset) - q) > structure_.tolerance_m) {
          continue;
        }
        throw InputError(
            array_of(coupling.column).where,
            fmt::format("metal lies twice in one place: a triangle at {} of {} falls on one at {} "
                        "of {}. {}",
                        in_template(coupling.row, p), file_of(coupling.row),
                        in_template(coupling.column, q), file_of(coupling.column),
                        in_one_array(coupling)
                            ? "Check the pitch and cell_origin."
                            : "The arrays overlap; move one with position, or trim its margin."));
      }
    }
  }

  const Draft& draft_;
  const Structure& structure_;
  std::vector<BoxTree> trees_;
};

void make_joints(Draft& draft, const std::vector<Contact>& contacts) {
  Structure& structure = draft.structure;
  std::vector<Index> halves, first_half;  // the coefficient of each half; each part's first half
  for (const Part& part : structure.parts) {
    const Component& component = structure.component_of(part);
    first_half.push_back(std::ssize(halves) - component.basis.whole_count);
    for (Index f = component.basis.whole_count; f < component.size(); ++f) {
      halves.push_back(part.first + f);
    }
  }
  DisjointSets sets(std::ssize(halves));
  for (const Contact& contact : contacts) {
    const auto& row_edges = draft.edges[contact.coupling.row];
    const auto& column_edges = draft.edges[contact.coupling.column];
    for_each_occurrence(structure, contact.coupling, [&](int row_part, int column_part) {
      for (const auto& [i, j] : contact.edges) {
        sets.join(first_half[row_part] + row_edges[i].half,
                  first_half[column_part] + column_edges[j].half);
      }
    });
  }
  std::vector<Index> joint_of(halves.size());
  for (Index half = 0; half < std::ssize(halves); ++half) {
    if (sets.leader(half) == half) {
      joint_of[half] = std::ssize(structure.dofs.joints);
      structure.dofs.joints.emplace_back();
    }
    structure.dofs.joints[joint_of[sets.leader(half)]].push_back(halves[half]);
  }
}

/// Also gives the draft its edges.
std::vector<Contact> find_contacts(Draft& draft) {
  const Structure& structure = draft.structure;
  for (const Component& component : structure.components) {
    auto& edges = draft.edges.emplace_back();
    for (Edge& edge : find_edges(component.mesh)) {
      const bool is_grounded = structure.is_on_ground(component.mesh, edge.ends);
      edges.push_back({std::move(edge), false, is_grounded});
    }
    std::ranges::sort(edges, {}, [](const Edge& edge) { return edge.corners.front(); });
  }

  const ContactFinder finder(draft);
  std::vector<Contact> contacts;
  for_each_coupling(structure, [&](const Coupling& coupling) {
    if (coupling.is_self() || separation(structure, coupling) > structure.tolerance_m) return;
    Contact contact = finder.find(coupling);
    for (const auto& [i, j] : contact.edges) {
      draft.edges[coupling.row][i].is_shared = draft.edges[coupling.column][j].is_shared = true;
    }
    if (!contact.edges.empty()) contacts.push_back(std::move(contact));
  });
  return contacts;
}

}  // namespace

void join_parts(Draft& draft) {
  Structure& structure = draft.structure;
  const std::vector<Contact> contacts = find_contacts(draft);

  for (std::size_t c = 0; c < draft.edges.size(); ++c)
    structure.components[c].basis = BasisSpace(draft.edges[c]);
  structure.number_coefficients();
  make_joints(draft, contacts);
}

}  // namespace ninefold
