#include "elements/dimensions.hpp"

#include <fmt/format.h>

#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

constexpr double rounding = 1e-9;

}  // namespace

Dimensions::Dimensions(const Element& element, double pitch, Vec3 cell)
    : element_(&element), pitch_(pitch), cell_(cell), values_(element.given) {
  values_.emplace("pitch", pitch);
  for (const Dimension& dimension : element.type->dimensions) {
    const double base = dimension.is_length() ? values_.at(dimension.base) : 1;
    const double value = values_.emplace(dimension.name, dimension.factor * base).first->second;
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

void Dimensions::require_below(std::string_view name, double limit, std::string_view what) const {
  const double most = limit - finest * pitch_;
  if ((*this)[name] <= most + rounding * pitch_) return;
  fail(name, fmt::format("is too large: it must be less than {}. Give at most {:.6g}, or change "
                         "the other dimensions.",
                         what, most / element_->unit_m));
}

void Dimensions::require_above(std::string_view name, double limit, std::string_view what) const {
  const double least = limit + finest * pitch_;
  if ((*this)[name] >= least - rounding * pitch_) return;
  fail(name, fmt::format("is too small: it must be more than {}. Give at least {:.6g}, or change "
                         "the other dimensions.",
                         what, least / element_->unit_m));
}

void Dimensions::fail(std::string_view name, const std::string& problem) const {
  const auto dimension = std::ranges::find(element_->type->dimensions, name, &Dimension::name);
  const double shown = (*this)[name] / (dimension->is_length() ? element_->unit_m : 1);
  throw InputError(element_->where(name),
                   fmt::format("{:.6g}{} {}", shown,
                               element_->given.contains(name) ? "" : ", the default,", problem));
}

}  // namespace ninefold
