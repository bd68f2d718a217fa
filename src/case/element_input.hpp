#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "case/body_input.hpp"
#include "case/table.hpp"
#include "lattice/model.hpp"
#include "ninefold/observer.hpp"

/// Templates that are meshed here: parametric elements and STEP files. Their meshes are in metres,
/// welded, and in the template's coordinates, with matching walls. Each is joined to the shapes of
/// the array's `bodies`.
namespace ninefold {

/// What meshing needs to know of the case and the array.
struct MeshingFrame {
  double unit_m = 1;  ///< the case file's unit of length
  double highest_frequency_hz = 0;
  Stack stack;
  double height_m = 0;             ///< of the array's position
  std::optional<Lattice> lattice;  ///< [m]
  Vec3 cell_origin;                ///< [m]
  bool will_be_refined = false;    ///< so the mesh needs its bulges, and the feeds their gaps

  std::vector<FlatFace> drawing;  ///< the metal that the template at hand draws

  /// The shortest, along metal on a layer.
  [[nodiscard]] double wavelength_m() const {
    return speed_of_light / (highest_frequency_hz * stack.face_index());
  }
};

struct ElementTemplate {
  TemplateMesh mesh;
  std::vector<Role> roles;  ///< of its triangles
  std::vector<PortSpec> ports;
};

struct ElementType;
[[nodiscard]] std::vector<std::string_view> element_keys(const ElementType& type);

/// Meshes what `element = {type = "vivaldi", ...}` describes. With `bare = true` in the table, that
/// is the element's ground plane alone, with the same walls and no port.
[[nodiscard]] ElementTemplate read_element(const Value& element, const MeshingFrame& frame,
                                           ArrayBodies& bodies, Observer& observer);

/// Meshes the frame's drawing and the shapes of the array's bodies by themselves, with `feeds` as
/// mesh edges.
[[nodiscard]] Surfaces read_shapes(const Table& array, const MeshingFrame& frame,
                                   const ArrayBodies& bodies, std::vector<Segment> feeds,
                                   Observer& observer);

/// Whether a file starts as a STEP file does.
[[nodiscard]] bool is_step(std::string_view bytes);

/// The keys of an [[array]] that `read_step` and `read_shapes` read.
inline constexpr std::array<std::string_view, 2> density_keys{"edges_per_wavelength",
                                                              "feed_refinement"};

/// Meshes the surfaces of a STEP file with `feeds` as mesh edges. Lengths are in the unit that the
/// file declares, unless `mesh_unit_m` replaces it. The ends of feeds that nearly meet a corner, a
/// rim or a surface are moved onto it.
[[nodiscard]] ElementTemplate read_step(std::string_view bytes, const std::string& name,
                                        std::optional<double> mesh_unit_m,
                                        std::vector<Segment>& feeds, const Table& array,
                                        const MeshingFrame& frame, ArrayBodies& bodies,
                                        Observer& observer);

}  // namespace ninefold
