#include "analysis/beam.hpp"

#include <gtest/gtest.h>

#include "analysis/excitation.hpp"

namespace ninefold {
namespace {

constexpr double frequency_hz = speed_of_light;  // a wavelength of 1 m

/// Short dipoles along `axis`, half a wavelength apart and off the origin, steered to `aim`.
struct DipoleArray {
  int nx = 1, ny = 1;
  Vec3 axis{1, 0, 0};
  Taper taper;
  Direction aim;

  [[nodiscard]] std::array<Complex, 2> field(Direction direction) const {
    Complex factor = std::polar(1.0, 2 * pi * dot(direction.radial(), corner));
    for (const int along : {0, 1}) {
      const double phase = pi * (direction.radial() - aim.radial())[along];
      Complex sum = 0;
      for (int i = 0; const double amplitude : taper_amplitudes(taper, along == 0 ? nx : ny)) {
        sum += amplitude * std::polar(1.0, phase * i++);
      }
      factor *= sum;
    }
    return {factor * dot(axis, direction.theta_unit()), factor * dot(axis, direction.phi_unit())};
  }

  [[nodiscard]] SpherePattern pattern() const {
    const SphereGrid grid({corner, corner + 0.5 * Vec3{nx - 1.0, ny - 1.0, 0}}, frequency_hz);
    const std::vector<Direction> directions = grid.sample_directions();
    FarFields fields{{1, std::ssize(directions)}, {1, std::ssize(directions)}};
    for (Index i = 0; i < std::ssize(directions); ++i) {
      const auto [e_theta, e_phi] = field(directions[i]);
      fields.theta(0, i) = e_theta;
      fields.phi(0, i) = e_phi;
    }
    return {grid, fields, 0};
  }

  static constexpr Vec3 corner{7, -3, 2};
};

TEST(SpherePattern, GivesTheFieldBetweenItsSamplesAndAtThePoles) {
  const DipoleArray array{.nx = 7, .ny = 4, .aim = {0.2, 1}};
  const SpherePattern pattern = array.pattern();
  const double peak = radiation_intensity(28, 0);
  for (int i = 0; i <= 200; ++i) {
    const Direction direction{pi * i / 200, 2.4 * i};
    const auto [e_theta, e_phi] = array.field(direction);
    EXPECT_NEAR(pattern.intensity(direction.radial()), radiation_intensity(e_theta, e_phi),
                2e-5 * peak);
  }
}

TEST(Beam, ShortDipoleHasARingAndNoSideLobe) {
  const SpherePattern pattern = DipoleArray{.axis = {0, 0, 1}}.pattern();
  const Beam beam = find_beam(pattern, {});
  EXPECT_NEAR(4 * pi * beam.intensity / pattern.radiated_power(), 1.5, 1e-4);
  EXPECT_NEAR(beam.theta_deg, 90, 0.1);
  EXPECT_NEAR(beam.width_theta_deg, 90, 0.01);
  EXPECT_EQ(beam.width_phi_deg, 360);
  EXPECT_TRUE(std::isnan(beam.side_lobe_db));
}

TEST(Beam, ChebyshevFanBeamHasItsDesignedSideLobesAndWidth) {
  const Taper taper{.type = Taper::Type::chebyshev, .side_lobe_db = 35};
  const Beam beam =
      find_beam(DipoleArray{.nx = 16, .axis = {0, 1, 0}, .taper = taper}.pattern(), {});
  const double ratio = std::pow(10.0, 35.0 / 20);
  const double half_power_psi = 2 * std::acos(std::cosh(std::acosh(ratio / std::sqrt(2.0)) / 15) /
                                              std::cosh(std::acosh(ratio) / 15));
  EXPECT_NEAR(beam.side_lobe_db, -35, 0.02);
  EXPECT_NEAR(radians(beam.width_theta_deg), 2 * std::asin(half_power_psi / pi), 1e-4);
  EXPECT_NEAR(beam.width_phi_deg, 90, 0.02);
}

TEST(Beam, PrincipalWidthsOfAFanDoNotDependOnHowItIsTurned) {
  // A Gaussian beam of 4 by 50 degrees, whose narrow axis lies in the plane 31 degrees.
  const SphereGrid grid({{-15, 0, 0}, {15, 0, 0}}, frequency_hz);
  const std::vector<Direction> directions = grid.sample_directions();
  for (const Direction aim : {Direction{0, 0}, {0.1, 1}, {0.7, 4}, {pi - 0.4, 2}}) {
    const double turn = radians(31) - aim.phi_rad, side = aim.theta_rad < pi / 2 ? 1 : -1;
    const Vec3 narrow = side * std::cos(turn) * aim.theta_unit() + std::sin(turn) * aim.phi_unit();
    FarFields fields{{1, std::ssize(directions)}, {1, std::ssize(directions)}};
    for (Index i = 0; i < std::ssize(directions); ++i) {
      const Vec3 radial = directions[i].radial();
      const double level =
          std::pow(0.5, 0.5 * square(dot(radial, narrow) / std::sin(radians(2))) +
                            0.5 * (1 - dot(radial, aim.radial())) / (1 - std::cos(radians(25))));
      const Vec3 field = level * cross(radial, narrow);
      fields.theta(0, i) = dot(field, directions[i].theta_unit());
      fields.phi(0, i) = dot(field, directions[i].phi_unit());
    }
    const Beam beam = find_beam({grid, fields, 0}, aim);
    EXPECT_NEAR(beam.narrowest.width_deg, 4, 0.03);
    EXPECT_NEAR(beam.narrowest.plane_deg, 31, 1);
    EXPECT_NEAR(beam.widest.width_deg, 50, 0.05);
    EXPECT_NEAR(beam.widest.plane_deg, 121, 0.1);
  }
}

TEST(Beam, SideLobesAreFoundOffThePrincipalCutsAndNotInTheMirrorImage) {
  const Direction aim{radians(20), radians(45)};
  const Beam beam =
      find_beam(DipoleArray{.nx = 16, .ny = 16, .axis = {0, 1, 0}, .aim = aim}.pattern(), aim);
  EXPECT_NEAR(beam.theta_deg, 20, 0.2);
  EXPECT_NEAR(beam.phi_deg, 45, 0.5);
  // That of 16 equal elements, -13.15 dB, raised by the dipole's pattern between v = 0.24 and 0.06.
  EXPECT_NEAR(beam.side_lobe_db, -13.15 + 0.24, 0.03);
}

}  // namespace
}  // namespace ninefold
