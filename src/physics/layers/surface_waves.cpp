#include "physics/layers/surface_waves.hpp"

#include <optional>
#include <utility>

namespace ninefold {
namespace {

// A wave is known by its decay into the air, gamma = sqrt(beta^2 - k^2).
constexpr double least_decay = 1e-4;  // [k] a wave that is bound less carries no power to speak of
constexpr double beside = 1e-5;       // [gamma^2] from the pole to where its residue is taken

StackLine line_beside(const Regions& regions, StackLine::Kind kind, double k, Complex decay) {
  return {regions, kind, k, std::sqrt(k * k + (1 + beside) * decay * decay)};
}

Complex self_field(const StackLine& line, const Regions& regions, double z) {
  const StackLine::Point point = line.point(regions.at(z), z);
  return line.between(point, point).g;
}

/// The waves of the lossless stack that decay faster than this. By Sturm's theorem they are as many
/// as the zeros of the field that meets the condition at the bottom.
int count_above(const Regions& regions, StackLine::Kind kind, double k, double decay) {
  double u = regions.has_ground && kind == StackLine::te ? 0 : 1;
  double flux = !regions.has_ground ? decay : 1 - u;  // u' / p
  int zeros = 0;
  for (const auto& [low, high, permittivity] : regions.all) {
    if (std::isinf(high - low)) continue;
    const double p = kind == StackLine::tm ? permittivity.real() : 1;
    const double kz2 = k * k * (permittivity.real() - 1) - decay * decay;
    const double kz = std::max(std::sqrt(std::abs(kz2)), 1e-12 * k), slope = flux * p / kz;
    if (kz2 > 0) {
      const double from = std::atan2(u, slope), to = from + kz * (high - low);
      zeros += static_cast<int>(std::floor(to / pi) - std::floor(from / pi));
      u = std::sin(to);
      flux = std::cos(to) * kz / p;
    } else {
      const double tangent = std::tanh(kz * (high - low)), next = u + slope * tangent;
      zeros += u * next < 0 ? 1 : 0;
      flux = (slope + u * tangent) * kz / p;
      u = next;
    }
  }
  return zeros + (u * (flux + decay * u) < 0 ? 1 : 0);
}

/// The height at which a wave is strongest, of some in each layer.
double strongest_height(const Regions& regions, const StackLine& line) {
  std::vector<double> heights;
  for (const auto& [low, high, permittivity] : regions.all) {
    if (std::isinf(high - low)) continue;
    for (const double share : {0.07, 0.31, 0.53, 0.79, 0.97})
      heights.push_back(std::lerp(low, high, share));
  }
  return std::ranges::max(heights, {},
                          [&](double z) { return std::abs(self_field(line, regions, z)); });
}

/// Follows a pole of the lossless stack into the lossy one, by the secant method.
std::optional<Complex> lossy_decay(const Regions& regions, StackLine::Kind kind, double k,
                                   double lossless, double z) {
  const auto inverse = [&](Complex decay) {
    return 1.0 / self_field({regions, kind, k, std::sqrt(k * k + decay * decay)}, regions, z);
  };
  Complex before = lossless * Complex(1, -1e-3), now = lossless * Complex(1, -2e-3);
  for (int step = 0; step < 60 && now.real() > 0; ++step) {
    const Complex value = inverse(now);
    const Complex change = value * (now - before) / (value - inverse(before));
    if (!std::isfinite(std::abs(change))) return now;  // it stands on the pole
    before = std::exchange(now, now - change);
    if (std::abs(change) < 1e-7 * std::abs(now)) return now;
  }
  return std::nullopt;
}

}  // namespace

std::vector<SurfaceWave> SurfaceWave::all_of(const Stack& stack, double k) {
  const auto regions = std::make_shared<const Regions>(stack);
  Regions lossless = *regions;
  for (Regions::Region& region : lossless.all) region.permittivity.imag(0);
  std::vector<SurfaceWave> waves;
  for (const StackLine::Kind kind : {StackLine::tm, StackLine::te}) {
    for (int order = 0; order < count_above(lossless, kind, k, least_decay * k); ++order) {
      double low = least_decay * k, high = k * regions->most_index;
      for (int halving = 0; halving < 64; ++halving)
        (count_above(lossless, kind, k, (low + high) / 2) > order ? low : high) = (low + high) / 2;
      const double z = strongest_height(lossless, line_beside(lossless, kind, k, low));
      const std::optional<Complex> decay =
          stack.is_lossless() ? low : lossy_decay(*regions, kind, k, low, z);
      if (!decay) continue;
      SurfaceWave wave(regions, kind, k, *decay, z);
      const auto is_same = [&](const SurfaceWave& other) {
        return other.kind_ == kind && std::abs(other.beta_ - wave.beta_) < 1e-9 * k;
      };
      if (-2 * pi * wave.beta_.imag() < wave.beta_.real() && std::ranges::none_of(waves, is_same))
        waves.push_back(std::move(wave));
    }
  }
  return waves;
}

SurfaceWave::SurfaceWave(std::shared_ptr<const Regions> regions, StackLine::Kind kind, double k,
                         Complex decay, double source_z)
    : regions_(std::move(regions)),
      kind_(kind),
      k_(k),
      beta_(std::sqrt(k * k + decay * decay)),
      line_(line_beside(*regions_, kind, k, decay)),
      source_(line_.point(regions_->at(source_z), source_z)),
      // There g(z, z') = u(z) u(z') / (s^2 - beta^2).
      scale_(std::sqrt(beside * decay * decay / line_.between(source_, source_).g)) {}

StackWave::Field SurfaceWave::at(int region, double z) const {
  const StackLine::Point point = line_.point(region, z);
  const bool is_above = std::pair(region, z) >= std::pair(source_.region, source_.z);
  const StackLine::Green green =
      is_above ? line_.between(point, source_) : line_.between(source_, point);
  if (kind_ == StackLine::te) return {0, 0, scale_ * green.g};
  const Complex factor = scale_ / (k_ * (*regions_)[region].permittivity);
  return {Complex(0, -1) * factor * (is_above ? green.by_upper : green.by_lower),
          -beta_ * factor * green.g, 0};
}

}  // namespace ninefold
