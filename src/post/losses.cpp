#include "post/losses.hpp"

#include "core/parallel.hpp"
#include "efie/overlap.hpp"
#include "lattice/corner_currents.hpp"

namespace ninefold {

std::vector<double> dissipated_power(const Structure& structure, double frequency_hz,
                                     ConstMatrixView currents) {
  std::vector<double> power_w(currents.rows);
  parallel_for(currents.rows, [&](Index row) {
    for (const Gap& gap : structure.loads) {
      const double resistance = gap.load.impedance(frequency_hz).real();
      if (std::isinf(resistance)) continue;
      power_w[row] += resistance * std::norm(gap_current(gap, currents, row)) / 2;
    }
    for (const Part& part : structure.parts) {
      const Component& component = structure.component_of(part);
      const double resistance = component.metal.surface_impedance(frequency_hz).real();
      if (resistance == 0) continue;
      const auto corners = corner_currents(structure, part, currents, row);
      for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
        power_w[row] +=
            resistance * squared_current(component.mesh.triangle(t), &corners[3 * t]) / 2;
      }
    }
  });
  return power_w;
}

}  // namespace ninefold
