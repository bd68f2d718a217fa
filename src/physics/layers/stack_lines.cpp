#include "physics/layers/stack_lines.hpp"

namespace ninefold {
namespace {

constexpr Complex j{0, 1};

/// At grazing incidence the air's kz would vanish.
double transverse_of(double k, double theta_rad) {
  return k * std::min(std::abs(std::sin(theta_rad)), 1 - 1e-13);
}

}  // namespace

Regions::Regions(const Stack& stack)
    : has_ground(stack.has_ground), most_index(stack.most_index()) {
  const std::vector<double> heights = stack.interfaces();
  if (heights.empty()) {
    all.push_back({-Bounds::infinity, Bounds::infinity, 1});
    return;
  }
  if (!has_ground) all.push_back({-Bounds::infinity, 0, 1});
  for (std::size_t i = 0; i < stack.layers.size(); ++i)
    all.push_back({heights[i], heights[i + 1], stack.layers[i].permittivity});
  all.push_back({heights.back(), Bounds::infinity, 1});
}

int Regions::at(double z) const {
  return static_cast<int>(std::ranges::lower_bound(all, z, {}, &Region::high) - all.begin());
}

StackLine::StackLine(const Regions& regions, Kind kind, double k, Complex transverse)
    : regions_(regions), sections_(regions.size()) {
  for (int i = 0; const auto& [low, high, permittivity] : regions.all) {
    Section& section = sections_[i];
    const Complex kz = std::sqrt(k * k * permittivity - transverse * transverse);
    section.kz = kz.imag() > 0 ? -kz : kz;
    section.p = kind == te ? 1 : kind == tm ? permittivity : 1.0 / permittivity;
    section.crossing = travel(i++, high - low);
  }
  const auto reflection = [](const Section& own, const Section& next, Complex beyond) {
    const Complex near = own.kz * next.p, far = next.kz * own.p;
    const Complex fresnel = (near - far) / (near + far),
                  echo = beyond * next.crossing * next.crossing;
    return (fresnel + echo) / (1.0 + fresnel * echo);
  };
  if (regions.has_ground) sections_[0].down = kind == tm ? 1 : -1;
  for (int i = 1; i < regions.size(); ++i)
    sections_[i].down = reflection(sections_[i], sections_[i - 1], sections_[i - 1].down);
  for (int i = regions.size() - 2; i >= 0; --i)
    sections_[i].up = reflection(sections_[i], sections_[i + 1], sections_[i + 1].up);
}

Complex StackLine::travel(int region, double distance) const {
  return std::isinf(distance) ? 0 : std::exp(-j * sections_[region].kz * distance);
}

Complex StackLine::transmission(int from, int to) const {
  const int step = to > from ? 1 : -1;
  const auto ahead = to > from ? &Section::up : &Section::down;
  Complex wave = 1;
  for (int i = from; i != to; i += step) {
    const Section &own = sections_[i], &next = sections_[i + step];
    if (i != from) wave *= own.crossing;
    wave *= (1.0 + own.*ahead) / (1.0 + next.*ahead * next.crossing * next.crossing);
  }
  return wave;
}

Complex StackLine::source_factor(int region) const {
  const auto& [kz, p, crossing, up, down] = sections_[region];
  return p / (2.0 * j * kz * (1.0 - up * down * crossing * crossing));
}

StackWave::StackWave(const Regions& regions, double k, double theta_rad)
    : regions_(regions),
      k_(k),
      sine_(std::sin(theta_rad)),
      is_from_above_(regions.has_ground || std::cos(theta_rad) >= 0),
      lines_{{{regions, StackLine::te, k, transverse_of(k, theta_rad)},
              {regions, StackLine::tm, k, transverse_of(k, theta_rad)}}} {
  const int air = is_from_above_ ? regions.size() - 1 : 0;
  const Complex arriving =
      lines_[0].travel(air, is_from_above_ ? -regions[air].low : regions[air].high);
  for (int region = 0; region < regions.size(); ++region) {
    const auto of = [&](const StackLine& line) {
      return region == air ? 1 : arriving * line.transmission(air, region);
    };
    entering_.push_back({of(lines_[0]), of(lines_[1])});
  }
}

StackWave::Field StackWave::at(int region, double z) const {
  const auto& [low, high, permittivity] = regions_[region];
  // Distances run the way that the wave travels, which is the same for both kinds.
  const double way = is_from_above_ ? -1 : 1, entry = is_from_above_ ? high : low,
               exit = is_from_above_ ? low : high;
  const Complex there = lines_[0].travel(region, way * (std::isinf(entry) ? z : z - entry)),
                back = lines_[0].travel(region, 2 * way * (exit - z));
  const auto echo = [&](int kind) {
    return (is_from_above_ ? lines_[kind][region].down : lines_[kind][region].up) * back;
  };
  const Complex magnetic = entering_[region][StackLine::tm] * there / permittivity,
                tm_echo = echo(StackLine::tm);
  return {-way / k_ * lines_[0][region].kz * magnetic * (1.0 - tm_echo),
          -sine_ * magnetic * (1.0 + tm_echo),
          entering_[region][StackLine::te] * there * (1.0 + echo(StackLine::te))};
}

}  // namespace ninefold
