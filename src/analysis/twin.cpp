#include "analysis/twin.hpp"

namespace ninefold {

TwinPoint::TwinPoint(const std::vector<Gap>& ports, const ScanPoint& point,
                     std::span<const int> indices, std::span<const Complex> reflections)
    : central_port(point.central_port),
      finite(point.ports[central_port].reflection),
      worst_port(central_port) {
  const auto of_twin = [&](Index port) {
    const auto found = std::ranges::find(indices, ports[port].index);
    return found == indices.end() ? Complex(undefined, undefined)
                                  : reflections[found - indices.begin()];
  };
  infinite = of_twin(central_port);
  double count = 0, worst = 0;
  for (Index port = 0; port < std::ssize(ports); ++port) {
    const double departure =
        departures.emplace_back(std::abs(point.ports[port].reflection - of_twin(port)));
    if (std::isnan(departure)) continue;
    rms_departure += square(departure);
    ++count;
    if (departure > worst) std::tie(worst, worst_port) = std::pair(departure, port);
  }
  rms_departure = std::sqrt(rms_departure / count);
}

}  // namespace ninefold
