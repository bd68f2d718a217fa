// usage: bench_sweep_model NX NY ARRAYS FREQUENCIES TOLERANCE
// Sweeps a closed-form network, and prints the ports, the solves, the true error, and the seconds
// and zgemm flops that the sampler and its model took.

#include <fmt/format.h>

#include <cmath>
#include <string>

#include "../tests/support/point_dipoles.hpp"
#include "analysis/adaptive_sweep.hpp"
#include "core/machine.hpp"
#include "core/progress.hpp"

int main(int count, char** words) try {
  using namespace ninefold;
  if (count != 6) return 2;
  test::PointDipoles dipoles;
  for (int i = 0; i < std::stoi(words[3]); ++i) {
    dipoles.add_array(std::stoi(words[1]), std::stoi(words[2]), 0.2255 * i);
  }
  const std::vector<double> hz = test::three_to_nine_ghz(std::stoi(words[4]));

  Observer silent;
  const Stopwatch watch;
  double solving_seconds = 0;
  int solves = 0;
  AdaptiveSweep sweep(hz, std::stod(words[5]), 1e-4, {}, dipoles.positions, silent);
  for (auto round = sweep.next(); !round.empty(); round = sweep.next()) {
    const Stopwatch solving;
    for (const Index place : round) sweep.add(place, dipoles.s(hz[place]));
    solves += std::ssize(round);
    solving_seconds += solving.seconds();
  }
  const std::vector<Matrix> model = sweep.finish();
  const double seconds = watch.seconds() - solving_seconds;

  double error = 0;
  for (std::size_t at = 0; at < hz.size(); ++at) {
    const Matrix exact = dipoles.s(hz[at]);
    for (Index i = 0; i < exact.size(); ++i) {
      const double difference = std::abs(exact.data()[i] - model[at].data()[i]);
      if (difference > error || std::isnan(difference)) error = difference;
    }
  }
  fmt::print("{} {} {} {} {} {}\n", dipoles.positions.size(), solves, error, seconds,
             seconds * measure_flop_rate(1024), peak_memory_bytes());
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
