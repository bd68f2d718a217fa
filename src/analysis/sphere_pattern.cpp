#include "analysis/sphere_pattern.hpp"

#include "core/linalg.hpp"
#include "physics/layers/stack_lines.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {
namespace {

constexpr Index half_width = 8;

/// Weights of the samples `first`, `first` + 1, ... for a position given in steps.
struct Stencil {
  Index first;
  std::array<double, 2 * half_width> weights{};

  explicit Stencil(double position)
      : first(static_cast<Index>(std::floor(position)) - half_width + 1) {
    for (Index i = 0; i < 2 * half_width; ++i) {
      const double x = position - static_cast<double>(first + i);
      const double semicircle = std::sqrt(std::max(0.0, 1 - square(x / half_width)));
      weights[i] = std::exp(pi / 2 * half_width * (semicircle - 1)) *
                   (x == 0 ? 1 : std::sin(pi * x) / (pi * x));
    }
  }
};

/// Each row holds an even number of samples of a periodic function; this puts their trigonometric
/// interpolant between them.
Matrix doubled_along_rows(const Matrix& samples) {
  const Index count = samples.cols();
  std::vector<double> kernel(count);
  for (Index i = 0; i < count; ++i)
    kernel[i] = (i % 2 == 0 ? 1 : -1) / (count * std::tan(pi * (i + 0.5) / count));
  RealMatrix weights(count, 2 * count);
  for (Index to = 0; to < count; ++to) {
    weights(to, 2 * to) = 1;
    for (Index from = 0; from < count; ++from)
      weights(from, 2 * to + 1) = kernel[wrapped(to - from, count)];
  }
  return times_real(samples, weights);
}

/// One component at all points of the grid, from its samples. Its image in a ground has a `parity`.
Matrix on_whole_grid(const SphereGrid& grid, const Matrix& samples, Index row, double parity) {
  // Past a pole, theta goes on down the other side, where both unit vectors point the other way.
  const Index order = grid.order(), half = order / 2;
  Matrix torus(order, order);
  for (Index ring = 0; ring <= half; ++ring) {
    for (Index i = 0; i < order; ++i) {
      const Vec3 radial = grid.direction(grid.point(2 * ring, 2 * i)).radial();
      torus(i, ring) =
          samples(row, ring * order + i) * std::polar(1.0, -dot(grid.phase_centre(), radial));
      if (grid.has_ground() && 2 * ring > half) torus(i, ring) *= parity;
      if (ring % half != 0) torus((i + half) % order, order - ring) = -torus(i, ring);
    }
  }
  const Matrix rings = transposed(doubled_along_rows(torus).view().columns(0, order + 1));
  return transposed(doubled_along_rows(rings).view());
}

/// The squared field that plane waves at an elevation have within the layers, in any unit.
double stack_response(const Regions& regions, double frequency_hz, double elevation_rad) {
  double sum = 0;
  for (const double side : {-1, 1}) {
    if (side > 0 && regions.has_ground) break;
    const StackWave wave(regions, wavenumber(frequency_hz), pi / 2 + side * elevation_rad);
    for (int region = 0; region < regions.size() - 1; ++region) {
      const auto [along, up, across] = wave.at(region, regions[region].high);
      sum += std::norm(along) + std::norm(up) + std::norm(across);
    }
  }
  return sum;
}

}  // namespace

SphereGrid::SphereGrid(const Bounds& bounds, double frequency_hz, const Stack& stack)
    : has_ground_(stack.has_ground) {
  Bounds seen = with_images(bounds, stack);
  if (has_ground_) seen.add(mirrored(seen.high));
  phase_centre_ = wavenumber(frequency_hz) * seen.centre();
  // Spherical waves of a degree much above k times the radius carry nothing.
  const double kr = wavenumber(frequency_hz) * norm(seen.size()) / 2;
  const double least = stack.layers.empty() ? 8 : 32;
  order_ = 2 * static_cast<Index>(std::clamp(kr + 4 * std::cbrt(kr) + 4, least, 1e8));
  if (stack.layers.empty() || order_ > max_order) return;
  // Panels of Gauss's rule, which grow from the horizon, and shrink where the stack resonates.
  const std::vector<LineNode> rule = gauss_legendre(8);
  const Regions regions(stack);
  const auto response = [&](double low, double high) {
    double sum = 0;
    for (const auto& [x, weight] : rule)
      sum += weight * (high - low) * stack_response(regions, frequency_hz, std::lerp(low, high, x));
    return sum;
  };
  const double allowed = 1e-6 * response(0, pi / 2);
  for (double from = 0; from < pi / 2;) {
    double to = std::min({pi / 2, from + 12.0 / order_, std::max(3 * from, 1e-3)});
    while (to - from > 1e-5 && std::abs(response(from, to) - response(from, (from + to) / 2) -
                                        response((from + to) / 2, to)) > allowed)
      to = (from + to) / 2;
    for (const auto& [x, weight] : rule) {
      const double elevation = std::lerp(from, to, x);
      const double share = weight * (to - from) * std::cos(elevation) * 2 * pi / order_;
      power_rings_.push_back({pi / 2 - elevation, share});
      if (!has_ground_) power_rings_.push_back({pi / 2 + elevation, share});
    }
    from = to;
  }
}

Direction SphereGrid::direction(Index point) const {
  const Index ring = point / (2 * order_);
  return {step_rad() * ring, step_rad() * (point % (2 * order_))};
}

std::vector<Direction> SphereGrid::sample_directions() const {
  std::vector<Direction> result;
  for (Index ring = 0; ring <= order_; ring += 2) {
    const Index seen = has_ground_ ? std::min(ring, order_ - ring) : ring;
    for (Index i = 0; i < 2 * order_; i += 2) result.push_back(direction(point(seen, i)));
  }
  for (const auto& [theta, share] : power_rings_) {
    for (Index i = 0; i < order_; ++i) result.push_back({theta, 2 * step_rad() * i});
  }
  return result;
}

Index SphereGrid::point(Index theta_steps, Index phi_steps) const {
  const Index turn = 2 * order_, ring = wrapped(theta_steps, turn);
  return ring <= order_ ? ring * turn + wrapped(phi_steps, turn)
                        : (turn - ring) * turn + wrapped(phi_steps + order_, turn);
}

Index SphereGrid::nearest_point(Vec3 radial) const {
  const Direction at = direction_of(radial);
  return point(std::lround(at.theta_rad / step_rad()), std::lround(at.phi_rad / step_rad()));
}

SpherePattern::SpherePattern(const SphereGrid& grid, const FarFields& fields, Index row)
    : grid_(grid),
      fields_{on_whole_grid(grid, fields.theta, row, 1), on_whole_grid(grid, fields.phi, row, -1)} {
  Index sample = (grid.order() / 2 + 1) * grid.order();
  for (const auto& [theta, share] : grid.power_rings()) {
    for (Index i = 0; i < grid.order(); ++i, ++sample)
      ring_power_w_ +=
          share * radiation_intensity(fields.theta(row, sample), fields.phi(row, sample));
  }
}

double SpherePattern::intensity(Index point) const {
  if (grid_.has_ground() && point / (2 * grid_.order()) > grid_.order() / 2) return 0;
  return radiation_intensity(fields_[0].data()[point], fields_[1].data()[point]);
}

double SpherePattern::intensity(Vec3 radial) const {
  if (grid_.has_ground() && radial.z < -1e-9) return 0;
  const Direction at = direction_of(radial);
  const Stencil theta(at.theta_rad / grid_.step_rad()), phi(at.phi_rad / grid_.step_rad());
  const Index turn = 2 * grid_.order();
  std::array<Complex, 2> sum{};
  for (Index i = 0; i < 2 * half_width; ++i) {
    // Past a pole, both unit vectors point the other way.
    const double sign = wrapped(theta.first + i, turn) > grid_.order() ? -1 : 1;
    Index point = grid_.point(theta.first + i, phi.first);
    const Index ring_end = (point / turn + 1) * turn;
    for (const double weight : phi.weights) {
      for (const int part : {0, 1})
        sum[part] += sign * theta.weights[i] * weight * fields_[part].data()[point];
      if (++point == ring_end) point -= turn;
    }
  }
  return radiation_intensity(sum[0], sum[1]);
}

double SpherePattern::radiated_power() const {
  if (!grid_.power_rings().empty()) return ring_power_w_;
  const Index order = grid_.order();
  double power = 0;
  for (Index ring = 0; ring <= order; ++ring) {
    double weight = 1, around = 0;
    for (Index n = 2; n <= order; n += 2) {
      weight -= (n == order ? 1 : 2) * std::cos(grid_.step_rad() * n * ring) / (n * n - 1);
    }
    for (Index i = 0; i < 2 * order; ++i) around += intensity(2 * order * ring + i);
    // Half of the horizon's ring lies below a ground.
    const bool is_end = ring % order == 0 || (grid_.has_ground() && 2 * ring == order);
    power += (is_end ? 1 : 2) * weight / order * around * grid_.step_rad();
  }
  return power;
}

Direction direction_of(Vec3 radial) {
  const double phi = std::atan2(radial.y, radial.x);
  return {std::atan2(std::hypot(radial.x, radial.y), radial.z), phi < 0 ? phi + 2 * pi : phi};
}

}  // namespace ninefold
