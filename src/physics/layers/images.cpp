#include "physics/layers/images.hpp"

#include <functional>

#include "core/linalg.hpp"

namespace ninefold {
namespace {

/// The weights w and depths t of Sum w exp(-s t), fitted to an amplitude of the wavenumber s that
/// has its first echo at the depth `first_m`. Thin layers have hundreds of images, for which a few
/// at growing depths can stand. Only those down to `most_m` are returned.
std::vector<std::pair<Complex, double>> fit_depths(const std::function<Complex(double)>& amplitude,
                                                   double first_m, double most_m) {
  const Complex limit = amplitude(40 / first_m);
  std::vector<std::pair<Complex, double>> terms{{limit, 0}};
  if (first_m > most_m) return terms;
  std::vector<double> depths{first_m, 2 * first_m, 3 * first_m};
  while (depths.back() < 6 * most_m) depths.push_back(1.6 * depths.back());
  const Index count = std::ssize(depths), samples = 8 * count;
  constexpr double ridge = 1e-4;  // keeps the weights from cancelling
  RealMatrix waves(samples + count, count), values(samples + count, 2);
  for (Index i = 0; i < samples; ++i) {
    const double s = 12 / first_m * std::pow(first_m / (30 * depths.back()), i / (samples - 1.0));
    for (Index col = 0; col < count; ++col) waves(i, col) = std::exp(-s * depths[col]);
    const Complex rest = amplitude(s) - limit;
    values(i, 0) = rest.real();
    values(i, 1) = rest.imag();
  }
  for (Index col = 0; col < count; ++col) waves(samples + col, col) = ridge;
  const RealMatrix weights = least_squares(std::move(waves), values);
  for (Index i = 0; i < count && depths[i] <= most_m; ++i)
    terms.emplace_back(Complex(weights(i, 0), weights(i, 1)), depths[i]);
  return terms;
}

/// The static potential of a charge is a sum of families exp(-s (field z + source z' + offset)),
/// each with an amplitude that depends on the wavenumber s.
struct Family {
  double field, source, offset;
  std::function<Complex(const StackLine&, double s)> amplitude;
};

/// The way up from one stratum to another, with or without a bounce beyond each of them. A flat
/// stratum's bounce is an echo within the amplitude.
std::vector<Family> families_between(const Regions& regions, const Stratum& upper,
                                     const Stratum& lower, bool is_field_upper) {
  const double top = regions[upper.region].high, bottom = regions[lower.region].low;
  std::vector<Family> families;
  for (const bool at_top : {false, true}) {
    for (const bool at_bottom : {false, true}) {
      if ((at_top && (upper.is_flat() || std::isinf(top))) ||
          (at_bottom && (lower.is_flat() || std::isinf(bottom))))
        continue;
      const auto amplitude = [=, &regions](const StackLine& line, double s) {
        Complex value = 2 * s * line.source_factor(lower.region);
        // Over the way itself, the line decays as exp(-s z) in every region.
        for (int i = lower.region; i < upper.region; ++i) value *= line.transmission(i, i + 1);
        const Complex up = line[upper.region].up, down = line[lower.region].down;
        if (upper.is_flat())
          value *= 1.0 + up * std::exp(-2 * s * (regions[upper.region].high - upper.low));
        if (lower.is_flat()) value *= 1.0 + down * std::exp(-2 * s * (lower.low - bottom));
        return value * (at_top ? up : 1) * (at_bottom ? down : 1);
      };
      const double of_upper = at_top ? -1 : 1, of_lower = at_bottom ? 1 : -1;
      families.push_back({is_field_upper ? of_upper : of_lower,
                          is_field_upper ? of_lower : of_upper,
                          (at_top ? 2 * top : 0) - (at_bottom ? 2 * bottom : 0), amplitude});
    }
  }
  return families;
}

/// For two strata of one region, of which neither lies above the other: all but the direct term.
std::vector<Family> families_within(const Regions& regions, int region) {
  const auto [low, high, permittivity] = regions[region];
  std::vector<Family> families;
  const auto add = [&](double field, double source, double offset, bool at_top, bool at_bottom) {
    if (std::isinf(offset)) return;
    families.push_back({field, source, offset, [=](const StackLine& line, double s) {
                          return 2 * s * line.source_factor(region) *
                                 (at_top ? line[region].up : 1) *
                                 (at_bottom ? line[region].down : 1);
                        }});
  };
  add(1, 1, -2 * low, false, true);
  add(-1, -1, 2 * high, true, false);
  add(1, -1, 2 * (high - low), true, true);
  add(-1, 1, 2 * (high - low), true, true);
  return families;
}

/// Of the two media that a stratum sees towards another: its own, or both at an interface.
std::array<double, 2> media_of(const Regions& regions, const Stratum& field,
                               const Stratum& source) {
  const bool share_interface = field.is_flat() && source.is_flat() &&
                               field.low == regions[field.region].high && source.low == field.low;
  return {regions[field.region].permittivity.real(),
          regions[share_interface ? field.region + 1 : source.region].permittivity.real()};
}

}  // namespace

double first_echo_m(const Regions& regions, const Stratum& field, const Stratum& source) {
  double least = Bounds::infinity;
  for (const auto& [low, high, permittivity] : regions.all) least = std::min(least, high - low);
  for (const Stratum& own : {field, source}) {
    for (const double face : {regions[own.region].low, regions[own.region].high}) {
      if (own.is_flat() && own.low != face) least = std::min(least, std::abs(own.low - face));
    }
  }
  return 2 * least;
}

std::vector<Image> near_images(const Regions& regions, const Stratum& field, const Stratum& source,
                               double k, double depth_m) {
  // On an interface, these wavenumbers give the true function's term in R as well as that in 1 / R.
  const auto [first, second] = media_of(regions, field, source);
  const double current_k = k * std::sqrt((first + second) / 2),
               charge_k = k * std::sqrt(2 * first * second / (first + second));
  std::vector<Image> images;
  const auto add = [&](const Image& image) {
    const auto same = std::ranges::find_if(images, [&](const Image& other) {
      return other.mirror == image.mirror && other.shift == image.shift && other.k == image.k;
    });
    if (same == images.end()) return images.push_back(image);
    same->charge += image.charge;
  };
  if (std::max(field.low - source.high, source.low - field.high) < depth_m)
    add({.k = current_k, .current = 1});
  if (regions.has_ground && field.low + source.low < depth_m)
    add({.mirror = -1, .k = current_k, .current = -1});

  const auto is_above = [](const Stratum& a, const Stratum& b) {
    return a.region > b.region || (a.region == b.region && a.low >= b.high);
  };
  std::vector<Family> families;
  if (is_above(field, source)) {
    families = families_between(regions, field, source, true);
  } else if (is_above(source, field)) {
    families = families_between(regions, source, field, false);
  } else {
    families = families_within(regions, field.region);
    add({.k = current_k, .charge = 1.0 / regions[field.region].permittivity});
  }
  for (const Family& family : families) {
    const double nearest = family.offset +
                           family.field * (family.field > 0 ? field.low : field.high) +
                           family.source * (family.source > 0 ? source.low : source.high);
    if (nearest >= depth_m) continue;
    const auto amplitude = [&](double s) {
      return family.amplitude(StackLine(regions, StackLine::potential, 0, s), s);
    };
    for (const auto& [weight, depth] :
         fit_depths(amplitude, first_echo_m(regions, field, source), depth_m - nearest)) {
      if (std::abs(weight) < 1e-9) continue;
      add({.mirror = -family.field * family.source,
           .shift = -family.field * (family.offset + depth),
           .k = first == second ? current_k : charge_k,
           .charge = weight});
    }
  }
  return images;
}

}  // namespace ninefold
