#pragma once

#include "elements/element.hpp"

namespace ninefold {

/// Every dimension of an element, given or default, checked against the size of its cell.
class Dimensions {
 public:
  /// Lengths lie between these multiples of the pitch, and no gap or web is finer than the first.
  static constexpr double finest = 1e-3, longest = 20;

  /// `pitch` is the least distance between opposite walls; `cell` is the size of the cell,
  /// with x along the polarization. The element must outlive this.
  Dimensions(const Element& element, double pitch, Vec3 cell);

  [[nodiscard]] double operator[](std::string_view name) const { return values_.at(name); }
  [[nodiscard]] Vec3 cell() const { return cell_; }
  [[nodiscard]] bool dual() const { return element_->polarization == Polarization::dual; }

  /// Throw InputError unless a length is clearly below or above a limit, which `what` names.
  void require_below(std::string_view name, double limit, std::string_view what) const;
  void require_above(std::string_view name, double limit, std::string_view what) const;
  [[noreturn]] void fail(std::string_view name, const std::string& problem) const;

 private:
  const Element* element_;
  double pitch_;
  Vec3 cell_;
  std::map<std::string_view, double> values_;
};

}  // namespace ninefold
