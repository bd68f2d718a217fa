#include "analysis/figures.hpp"

namespace ninefold {
namespace {

Gains gains_of(double intensity, const Figures& figures) {
  return {gain_dbi(intensity, figures.radiated_w), gain_dbi(intensity, figures.accepted_w),
          gain_dbi(intensity, 1)};
}

}  // namespace

void Losses::close(double total_w) {
  dielectric_w = 0;
  std::vector<double*> unknown;
  for (double& own : bodies_w) {
    if (std::isnan(own)) {
      unknown.push_back(&own);
    } else {
      dielectric_w += own;
    }
  }
  if (!bodies_w.empty() && unknown.empty()) return;
  const double rest_w = std::max(total_w - this->total_w(), 0.0);
  if (unknown.size() == 1) *unknown.front() = rest_w;
  dielectric_w += rest_w;
}

Merits::Merits(const Figures& figures)
    : Figures(figures),
      tarc(std::sqrt(1 - accepted_w)),
      tarc_db(decibels(1 - accepted_w)),
      total_efficiency(efficiency * accepted_w),
      peak(gains_of(beam.intensity, figures)),
      monostatic_rcs_dbsm(rcs_dbsm(back_intensity)),
      scattering_cross_section_m2(2 * eta0 * radiated_w) {}

FieldQuantities::FieldQuantities(Complex theta, Complex phi, double turn_rad,
                                 const Figures& figures)
    : e_theta(theta),
      e_phi(phi),
      e_rhcp(std::sqrt(0.5) * (theta + Complex(0, 1) * phi)),
      e_lhcp(std::sqrt(0.5) * (theta - Complex(0, 1) * phi)),
      gains(gains_of(radiation_intensity(theta, phi), figures)),
      bistatic_rcs_dbsm(rcs_dbsm(radiation_intensity(theta, phi))) {
  const auto [co, cross] = ludwig3(theta, phi, turn_rad);
  e_co = co;
  e_cross = cross;
  co_realized_dbi = gain_dbi(radiation_intensity(co, 0), 1);
  cross_realized_dbi = gain_dbi(radiation_intensity(cross, 0), 1);
  const double right = std::abs(e_rhcp), left = std::abs(e_lhcp);
  axial_ratio_db = -decibels(square((right - left) / (right + left)));
}

std::array<Complex, 2> ludwig3(Complex e_theta, Complex e_phi, double turn_rad) {
  const double cosine = std::cos(turn_rad), sine = std::sin(turn_rad);
  return {cosine * e_theta - sine * e_phi, sine * e_theta + cosine * e_phi};
}

std::vector<Powers> excitation_powers(const std::vector<Figures>& figures) {
  std::vector<Powers> powers(figures.size());
  std::ranges::transform(figures, powers.begin(), [](const Figures& own) -> Powers {
    if (own.accepted_w > 0)
      return {(own.efficiency > 0 ? own.efficiency : 1) * own.accepted_w, own.accepted_w, 1};
    const double radiated_w = own.radiated_w > 0 ? own.radiated_w : 1;
    return {radiated_w, radiated_w, radiated_w};
  });
  return powers;
}

std::vector<Powers> port_powers(const Matrix& s, const std::vector<double>& dissipated_w) {
  std::vector<Powers> powers(s.cols());
  for (Index port = 0; port < s.cols(); ++port) {
    double accepted_w = 1;
    for (Index other = 0; other < s.rows(); ++other) accepted_w -= std::norm(s(other, port));
    accepted_w = std::max(accepted_w, 1e-15);
    powers[port] = {accepted_w - dissipated_w[port], accepted_w, 1};
  }
  return powers;
}

}  // namespace ninefold
