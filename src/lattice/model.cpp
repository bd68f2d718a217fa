#include "lattice/model.hpp"

#include <fmt/format.h>

#include <limits>

namespace ninefold {

Complex Load::impedance(double frequency_hz) const {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (open) return infinity;
  const double omega = 2 * pi * frequency_hz;
  std::vector<Complex> elements;
  if (resistance_ohm) elements.emplace_back(*resistance_ohm);
  if (inductance_h) elements.emplace_back(0, omega * *inductance_h);
  if (capacitance_f && *capacitance_f != 0) elements.emplace_back(0, -1 / (omega * *capacitance_f));
  const bool broken = capacitance_f == 0.0;
  if (broken && (!parallel || elements.empty())) return infinity;

  Complex sum = 0;
  for (const Complex element : elements) {
    if (parallel && element == 0.0) return 0;
    sum += parallel ? 1.0 / element : element;
  }
  if (parallel && !elements.empty()) sum = sum == 0.0 ? infinity : 1.0 / sum;
  return sum + Complex(0, reactance_ohm);
}

Complex Metal::surface_impedance(double frequency_hz) const {
  if (!conductivity_s_m) return surface_impedance_ohm;
  return Complex(1, 1) * std::sqrt(wavenumber(frequency_hz) * eta0 / (2 * *conductivity_s_m));
}

void PortSpec::take_default_gap(double most_m) {
  double width_m = 0;
  for (const auto& [from, to] : segments) width_m += norm(to - from);
  gap_m = std::min(width_m / 2, most_m);
  has_default_gap = true;
}

std::string Model::describe_length(double length_m) const {
  return fmt::format("{:.6g} {}", length_m / unit_m, unit_name);
}

std::string Model::describe(Vec3 point_m) const {
  const auto shown = [&](double length_m) { return std::round(length_m / unit_m * 1e9) / 1e9 + 0; };
  return fmt::format("({:.7g}, {:.7g}, {:.7g}) {}", shown(point_m.x), shown(point_m.y),
                     shown(point_m.z), unit_name);
}

}  // namespace ninefold
