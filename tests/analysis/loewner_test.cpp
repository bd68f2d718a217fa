#include "analysis/loewner.hpp"

#include <gtest/gtest.h>

#include "analysis/network.hpp"
#include "support/matrices.hpp"
#include "support/point_dipoles.hpp"

namespace ninefold {
namespace {

TEST(LoewnerModel, ConvergesBetweenItsSamplesAndSaysSo) {
  const auto dipoles = test::PointDipoles().add_array(2, 2).add_array(1, 2, 0.4);
  const std::vector<double> between{3.9e9, 5.2e9, 6.8e9, 8.3e9};
  for (const auto& [count, limit] : {std::pair{8, 1e-2}, {16, 1e-5}}) {
    const std::vector<double> hz = test::three_to_nine_ghz(count);
    std::vector<Matrix> samples(count);
    std::ranges::transform(hz, samples.begin(), [&](double f) { return dipoles.s(f); });
    const LoewnerModel model(hz, std::vector<ConstMatrixView>(samples.begin(), samples.end()),
                             dipoles.positions);
    const std::vector<Matrix> s = model.evaluate(between);
    double error = 0;
    for (std::size_t i = 0; i < s.size(); ++i) {
      error = std::max(error, test::largest_difference(s[i], dipoles.s(between[i])));
      EXPECT_EQ(test::largest_difference(s[i], transposed(s[i].view())), 0);
    }
    EXPECT_LT(error, limit) << count;
    const double disagreement = std::ranges::max(model.disagreement(between));
    EXPECT_GT(disagreement, error / 10) << count;
    EXPECT_LT(disagreement, 10 * limit) << count;
  }
}

TEST(WaveGain, OfManyPortsIsNearlyTheLargestSingularValue) {
  Matrix s = test::PointDipoles().add_array(15, 15).s(4e9);
  EXPECT_NEAR(largest_wave_gain(s), 1, 1e-3);  // some excitations hardly radiate
  s(3, 3) *= 1.05;
  const double exact = singular_values(s).front();
  ASSERT_GT(exact, 1.005);
  EXPECT_NEAR(largest_wave_gain(s), exact, 1e-3);
  EXPECT_EQ(largest_wave_gain(Matrix(225, 225)), 0);
}

}  // namespace
}  // namespace ninefold
