#pragma once

#include <fmt/format.h>

#include <vector>

#include "elements/element.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {

/// Every dimension of an element, given or default, checked against the size of its cell.
class Dimensions {
 public:
  /// Lengths lie between these multiples of the pitch, and no gap or web is finer than the first.
  static constexpr double finest = 1e-3, longest = 20;

  /// `pitch` is the least distance between opposite walls; `cell` is the size of the cell,
  /// with x along the polarization. The element must outlive this.
  Dimensions(const Element& element, double pitch, Vec3 cell)
      : element_(&element), pitch_(pitch), cell_(cell), values_(element.given) {
    values_.emplace("pitch", pitch);
    for (std::size_t i = 0; i < std::min(layer_bases.size(), element.layer_tops.size()); ++i)
      values_.emplace(layer_bases[i], element.layer_tops[i]);
    for (const Dimension& dimension : element.type->dimensions) {
      if (!element.has(dimension.part)) {
        refuse_if_given(dimension);
        continue;
      }
      if (!values_.contains(dimension.name))
        values_.emplace(dimension.name, dimension.factor * base_of(dimension));
      const double value = values_.at(dimension.name);
      const bool in_range = value >= (finest - rounding) * pitch && value <= longest * pitch;
      if (dimension.is_length() && !in_range) {
        fail(dimension.name,
             fmt::format("is out of range: in a cell of {:.6g}, lengths lie between {:.6g} and "
                         "{:.6g}. Check it and the unit.",
                         pitch / element.unit_m, finest * pitch / element.unit_m,
                         longest * pitch / element.unit_m));
      }
    }
  }

  [[nodiscard]] double operator[](std::string_view name) const { return values_.at(name); }
  [[nodiscard]] Vec3 cell() const { return cell_; }
  [[nodiscard]] bool dual() const { return element_->polarization == Polarization::dual; }

  [[nodiscard]] const Element& element() const { return *element_; }

  /// Throw InputError unless a length is clearly below or above a limit, which `what` names.
  void require_below(std::string_view name, double limit, std::string_view what) const {
    const double most = limit - finest * pitch_;
    if ((*this)[name] <= most + rounding * pitch_) return;
    fail(name, fmt::format("is too large: it must be less than {}. Give at most {:.6g}, or change "
                           "the other dimensions.",
                           what, most / element_->unit_m));
  }

  void require_above(std::string_view name, double limit, std::string_view what) const {
    const double least = limit + finest * pitch_;
    if ((*this)[name] >= least - rounding * pitch_) return;
    fail(name, fmt::format("is too small: it must be more than {}. Give at least {:.6g}, or change "
                           "the other dimensions.",
                           what, least / element_->unit_m));
  }

  [[noreturn]] void fail(std::string_view name, const std::string& problem) const {
    const auto dimension = std::ranges::find(element_->type->dimensions, name, &Dimension::name);
    const double shown = (*this)[name] / (dimension->is_length() ? element_->unit_m : 1);
    throw InputError(element_->where(name),
                     fmt::format("{:.6g}{} {}", shown,
                                 element_->given.contains(name) ? "" : ", the default,", problem));
  }

 private:
  static constexpr double rounding = 1e-9;

  [[nodiscard]] double base_of(const Dimension& dimension) const {
    if (!dimension.is_length()) return 1;
    if (values_.contains(dimension.base)) return values_.at(dimension.base);
    if (element_->filling) {
      throw InputError(element_->where(dimension.name),
                       "on a finite board this has no default. Give it, in the case's unit.");
    }
    throw InputError(element_->where(dimension.name),
                     fmt::format("by default this is the top of {}, and the case has no such "
                                 "layer. Add a [[layer]], or give the {}.",
                                 dimension.base, dimension.name));
  }

  void refuse_if_given(const Dimension& dimension) const {
    if (!element_->given.contains(dimension.name)) return;
    fail(dimension.name,
         fmt::format("has no use without {}. Add that, or remove this.",
                     dimension.part == Dimension::stacked ? "stacked = true"
                                                          : R"(polarization = "rhcp" or "lhcp")"));
  }

  const Element* element_;
  double pitch_;
  Vec3 cell_;
  std::map<std::string_view, double> values_;
};

struct Feed {
  Segment segment;
  Vec3 direction;          ///< the way positive current crosses it
  double gap = 0;          ///< its length, where the case has a mesh tolerance
  bool needs_gap = false;  ///< even without one, as it lies between two media
};

inline constexpr Vec3 along_x{1, 0, 0}, along_y{0, 1, 0}, along_z{0, 0, 1};

[[nodiscard]] Outline rectangle(Vec3 centre, Vec3 side, Vec3 other_side);
/// Unless it is told otherwise, the gap is half as long as it is wide.
[[nodiscard]] Feed feed_across(Vec3 centre, Vec3 span, Vec3 direction,
                               std::optional<double> gap = {});
/// The closed outline that is `half` and its mirror image in the plane x = `mirror_x`.
[[nodiscard]] Outline symmetric(const Outline& half, double mirror_x = 0);

/// An element without its ground plane, polarized along x. The origin is the middle of the cell, on
/// the ground.
struct Shape {
  std::vector<FlatFace> faces;
  std::vector<Feed> feeds;
  std::vector<Outline> ground_holes;  ///< where a metal body stands
  std::vector<Solid> solids;          ///< of its dielectric

  /// With every point p at `map(p)`, for an affine map.
  [[nodiscard]] Shape mapped(const std::function<Vec3(Vec3)>& map) const;
  /// With x and y exchanged.
  [[nodiscard]] Shape transposed() const;
  void add(const Shape& other);
};

/// A strip from the ground up to a height, at x on the axis, fed at its foot.
[[nodiscard]] Shape probe(double x, double width, double height);

/// Those of a patch, up to its `height`: one on the x axis, and if it is dual one on the y axis.
[[nodiscard]] Shape patch_probes(const Dimensions& size);

/// A Vivaldi fin of this length in the plane y = 0. The feed is the web between cavity and slot.
[[nodiscard]] Shape vivaldi_fin(const Dimensions& size, double length);
/// What `fin(length)` gives, along the middle of the cell, or twice for an egg crate.
[[nodiscard]] Shape vivaldi_cell(const Dimensions& size, const std::function<Shape(double)>& fin);
[[nodiscard]] std::vector<Dimension> vivaldi_dimensions();

/// Those of `element_types` that have a dielectric body of their own.
[[nodiscard]] std::vector<ElementType> dielectric_types();

/// Those of `element_types` that lie on layers.
[[nodiscard]] std::vector<ElementType> printed_types();

}  // namespace ninefold
