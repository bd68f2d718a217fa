#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "elements/mesher.hpp"

namespace ninefold {

struct Shape;
class Dimensions;

/// A named number of an element. Unless it is given, it is `factor` times its `base`.
struct Dimension {
  std::string_view name;
  double factor = 0;
  /// "pitch", one of `layer_bases`, an earlier dimension, or nothing for a pure number.
  std::string_view base;
  std::string_view meaning;
  double least = 0, most = 0;                             ///< the limits of a pure number
  enum Part { always, circular, stacked } part = always;  ///< when the element has it

  [[nodiscard]] bool is_length() const { return !base.empty(); }
};

/// The heights of the tops of the first layers.
inline constexpr std::array<std::string_view, 2> layer_bases{"layer 1", "layer 2"};

enum class Polarization { x, y, dual, rhcp, lhcp };

struct ElementType {
  /// The array that `ninefold new` writes. It is matched on its converged mesh.
  struct Starter {
    double pitch_mm;
    Site count;
    double start_ghz, stop_ghz;
    int frequencies;
    int edges_per_wavelength = 8;  ///< coarser than the default, as refinement follows
    std::map<std::string_view, double> dimensions;  ///< [mm] those that are not the defaults
    std::optional<double> impedance_ohm;            ///< likewise
    struct Layer {
      std::string_view laminate;
      double thickness_mm;
    };
    std::vector<Layer> layers;         ///< on an infinite ground
    bool has_infinite_ground = false;  ///< even without layers
    bool is_designed = false;          ///< for a frequency of the user's, which it then solves too
    std::string_view polarization = "x";
    std::string_view laminate;  ///< of its body, in place of the default

    [[nodiscard]] bool is_circular() const { return polarization.ends_with("hcp"); }
  };

  /// The element's dielectric body.
  struct Dielectric {
    std::string_view name;  ///< empty if it can have none
    /// The default, as keys of a case. Without one it is a board that covers the ground plane up to
    /// the element's `height`, and is there only if the case asks for it.
    std::string_view material;

    [[nodiscard]] bool is_board() const { return material.empty(); }
  };

  /// A dimension, or "impedance", that brings a starter to match, and its limits over its value.
  struct Tuned {
    std::string_view name;
    double least, most;
  };

  std::string_view name;
  std::string_view summary;
  Shape (*shape)(const Dimensions&);
  std::vector<Dimension> dimensions;
  int polarizations = 2;      ///< it takes the first so many of Polarization
  bool connected = false;     ///< it reaches the walls, so it needs a rectangular lattice
  bool needs_ground = false;  ///< it is fed against the ground plane, or stands on it
  double impedance_ohm = 50;
  Dielectric dielectric;
  double matched_ghz = 0;  ///< where every port of the starter reflects less than -10 dB
  std::vector<Tuned> tuned;
  Starter starter;

  [[nodiscard]] bool has_part(Dimension::Part part) const {
    return std::ranges::count(dimensions, part, &Dimension::part) > 0;
  }
};

[[nodiscard]] std::span<const ElementType> element_types();
[[nodiscard]] std::vector<std::string_view> element_names();

/// The ground plane reaches this many pitches beyond the outer cells, unless told otherwise.
inline constexpr double default_margin = 0.25;

/// An element as the user describes it. Lengths are metres.
struct Element {
  const ElementType* type = nullptr;
  std::map<std::string_view, double> given;  ///< by the dimensions' names
  Polarization polarization = Polarization::x;
  bool is_stacked = false;
  std::vector<double> layer_tops;  ///< their heights in the template
  bool ground = true;
  std::optional<double> margin;
  bool is_symmetric = false;  ///< its mesh is to have the mirror planes of its shape
  bool bare = false;  ///< keeps only the ground plane, and a body that runs through the walls
  std::optional<Filling> filling;  ///< of its own body
  std::vector<FlatFace> drawing;   ///< more metal, in the template's coordinates

  /// For messages: the user's unit of length, and where a key stands in the case file.
  double unit_m = 1;
  std::function<std::string(std::string_view key)> where;

  [[nodiscard]] bool has(Dimension::Part part) const {
    return part == Dimension::always ||
           (part == Dimension::stacked ? is_stacked : polarization > Polarization::dual);
  }
};

struct MeshedElement : Surfaces {
  std::vector<PortSpec> ports;  ///< without their loads
};

/// The element in the middle of the plan's cell, or at its origin where there is no lattice. The
/// plan needs no feeds; its solids are joined to the element. Throws InputError for dimensions that
/// contradict each other or the cell.
[[nodiscard]] MeshedElement mesh_element(const Element& element, MeshingPlan plan,
                                         Observer& observer);

/// The text of a commented case file: a small array of this element, with every dimension stated.
[[nodiscard]] std::string starter_case(const ElementType& type);

/// That of a few cells of a designed starter at its frequency alone, for `tune`.
[[nodiscard]] std::string trial_case(ElementType type);

}  // namespace ninefold
