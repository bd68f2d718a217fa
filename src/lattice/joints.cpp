#include <fmt/format.h>

#include <set>
#include <string>

#include "basis/junctions.hpp"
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
                    draft_.describe(row, a[0]), draft_.describe(row, a[1]), file_of(row),
                    draft_.describe(column, b[0]), draft_.describe(column, b[1]), file_of(column),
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
        const bool is_metal = structure_.components[coupling.row].mesh.face(i / 3).is_metal;
        throw InputError(
            array_of(coupling.column).where,
            fmt::format("{} lies twice in one place: a triangle at {} of {} falls on one at {} "
                        "of {}. {}",
                        is_metal ? "metal" : "a surface", draft_.describe(coupling.row, p),
                        file_of(coupling.row), draft_.describe(coupling.column, q),
                        file_of(coupling.column),
                        !in_one_array(coupling)
                            ? "The arrays overlap; move one with position, or trim its margin."
                        : is_metal ? "Check the pitch and cell_origin."
                                   : "A body that runs through the walls has no face in them."));
      }
    }
  }

  const Draft& draft_;
  const Structure& structure_;
  std::vector<BoxTree> trees_;
};

/// Also gives the draft its edges.
std::vector<Contact> find_contacts(Draft& draft) {
  const Structure& structure = draft.structure;
  for (const Component& component : structure.components) {
    auto& edges = draft.edges.emplace_back();
    for (Edge& edge : find_edges(component.mesh)) {
      const bool is_grounded = structure.is_on_ground(component.mesh, edge.ends);
      edges.push_back({std::move(edge), is_grounded});
    }
    std::ranges::sort(edges, {}, [](const Edge& edge) { return edge.corners.front(); });
  }

  const ContactFinder finder(draft);
  std::vector<Contact> contacts;
  for_each_coupling(structure, [&](const Coupling& coupling) {
    if (coupling.is_self() || separation(structure, coupling) > structure.tolerance_m) return;
    Contact contact = finder.find(coupling);
    if (!contact.edges.empty()) contacts.push_back(std::move(contact));
  });
  return contacts;
}

/// Edges that meet anywhere in the structure take their channels together.
void find_channels(Draft& draft, const std::vector<Contact>& contacts) {
  std::vector<SharedEdge> all;
  std::vector<Index> first;
  std::vector<int> components;
  for (int c = 0; c < std::ssize(draft.edges); ++c) {
    first.push_back(std::ssize(all));
    for (BasisEdge& edge : draft.edges[c])
      all.push_back({&draft.structure.components[c].mesh, &edge});
    components.resize(all.size(), c);
  }
  DisjointSets lines(std::ssize(all));
  std::set<Index> shared;
  for (const auto& [coupling, edges] : contacts) {
    for (const auto& [i, j] : edges) {
      lines.join(first[coupling.row] + i, first[coupling.column] + j);
      shared.insert({first[coupling.row] + i, first[coupling.column] + j});
    }
  }
  std::map<Index, std::vector<SharedEdge>> by_line;
  for (const Index edge : shared) by_line[lines.leader(edge)].push_back(all[edge]);
  for (const auto& [leader, edges] : by_line) {
    if (assign_channels(edges)) continue;
    const auto [from, to] = segment_of(*all[leader].mesh, *all[leader].edge);
    const int component = components[leader];
    throw InputError(
        draft.model.arrays[draft.structure.components[component].array].where,
        fmt::format(
            "metal and bodies meet in three unlike ways on the edge from {} to {}, which "
            "lies in a wall of the cell. Move cell_origin, so that the wall passes beside it.",
            draft.describe(component, from), draft.describe(component, to)));
  }
}

void gather_seams(Draft& draft, const std::vector<Contact>& contacts) {
  const Structure& structure = draft.structure;
  std::vector<std::vector<int>> shared(draft.edges.size()), ranks(draft.edges.size());
  for (std::size_t c = 0; c < shared.size(); ++c) {
    for (int edge = 0; edge < std::ssize(draft.edges[c]); ++edge) {
      ranks[c].push_back(static_cast<int>(shared[c].size()));
      if (!draft.edges[c][edge].channels.empty()) shared[c].push_back(edge);
    }
  }
  std::vector<Draft::PartEdge> all;
  std::vector<Index> first;  // of each part
  for (int part = 0; part < std::ssize(structure.parts); ++part) {
    first.push_back(std::ssize(all));
    for (const int edge : shared[structure.parts[part].component]) all.push_back({part, edge});
  }
  DisjointSets sets(std::ssize(all));
  for (const Contact& contact : contacts) {
    for_each_occurrence(structure, contact.coupling, [&](int row_part, int column_part) {
      for (const auto& [i, j] : contact.edges) {
        sets.join(first[row_part] + ranks[contact.coupling.row][i],
                  first[column_part] + ranks[contact.coupling.column][j]);
      }
    });
  }
  std::vector<Index> seam_of(all.size());
  for (Index i = 0; i < std::ssize(all); ++i) {
    if (sets.leader(i) == i) {
      seam_of[i] = std::ssize(draft.seams);
      draft.seams.emplace_back();
    }
    draft.seams[seam_of[sets.leader(i)]].push_back(all[i]);
  }
}

}  // namespace

void find_seams(Draft& draft) {
  const std::vector<Contact> contacts = find_contacts(draft);
  find_channels(draft, contacts);
  gather_seams(draft, contacts);
  for (std::size_t c = 0; c < draft.edges.size(); ++c) {
    Component& component = draft.structure.components[c];
    component.basis = draft.structure.stack.bodies.empty()
                          ? BasisSpace(draft.edges[c])
                          : basis_with_bodies(component.mesh, draft.edges[c]);
  }
}

void join_parts(Draft& draft) {
  Structure& structure = draft.structure;
  structure.number_coefficients();
  for (const std::vector<Draft::PartEdge>& seam : draft.seams) {
    std::map<Channel, std::vector<Index>> joints;
    for (const Draft::PartEdge member : seam) {
      const BasisEdge& edge = draft.edge_of(member);
      for (Index half = structure.parts[member.part].first + edge.half;
           const Channel channel : edge.channels)
        joints[channel].push_back(half++);
    }
    for (auto& [channel, halves] : joints) structure.dofs.joints.push_back(std::move(halves));
  }
}

}  // namespace ninefold
