#include <nanobind/stl/complex.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "analysis/cell_request.hpp"
#include "bindings.hpp"
#include "drivers/cell_outputs.hpp"
#include "drivers/report.hpp"

namespace ninefold::python {
namespace {

struct CellSet {
  std::string name;
  bool is_wave;
  AngleGrid angles;
};

std::vector<CellSet> sets_of(const Results& results) {
  std::vector<CellSet> sets;
  if (!results.is_infinite() && !has_twin(results)) return sets;
  const Request request = stored_request(results);
  for (const Scan& scan : request.scans)
    sets.push_back({scan.name, results.structure().ports.empty(), scan.angles});
  if (!results.is_infinite()) return sets;
  for (const Excitation& excitation : request.excitations) {
    CellSet& set = sets.emplace_back(
        CellSet{excitation.name, excitation.is_plane_wave(), request.far_field.angles});
    if (drives_one_cell(excitation)) continue;
    const auto [theta, phi] = aim_of(excitation);
    set.angles = {{degrees(theta)}, {degrees(phi)}};
  }
  return sets;
}

nb::list set_rows(const Results& results) {
  nb::list rows;
  for (const auto& [name, is_wave, angles] : sets_of(results))
    rows.append(nb::make_tuple(name, is_wave, angles.theta_deg, angles.phi_deg));
  return rows;
}

nb::list points_of(const Results& results, Index index, Index number) {
  const CellSet set = sets_of(results).at(number);
  nb::list rows;
  for (Index i = 0;
       CellResponse & point : results.solution(index).cell().set(number, set.angles.size())) {
    Matrix field(2, point.amplitudes.cols());
    for (Index source = 0; !set.is_wave && source < field.cols(); ++source) {
      std::ranges::copy(
          point.element_field(results.structure().lattice, results.run().frequencies_hz[index],
                              set.angles.direction(i), point.amplitudes.column(source)),
          field.column(source));
    }
    std::vector<std::vector<double>> powers;
    for (const auto& [guided_w, dielectric_w, metal_w, loads_w, bodies_w] : point.losses) {
      const auto [ports_w, up_w, down_w, lobes_w] = point.outgoing(std::ssize(powers));
      powers.push_back({ports_w, up_w, down_w, lobes_w, guided_w, dielectric_w, metal_w, loads_w});
      std::ranges::copy(bodies_w, std::back_inserter(powers.back()));
    }
    nb::list modes;
    for (const FloquetWave& wave : point.waves)
      modes.append(nb::make_tuple(wave.order.x, wave.order.y, wave.is_up() ? "up" : "down"));
    rows.append(nb::make_tuple(to_numpy(std::move(point.drives)), to_numpy(std::move(point.s)),
                               to_numpy(std::move(field)), powers, point.is_at_onset, modes,
                               to_numpy(std::move(point.amplitudes))));
    ++i;
  }
  return rows;
}

/// A twin's are those of the finite array's ports of the same index.
std::vector<Complex> references_of(const Results& results) {
  const std::vector<Gap>& ports = results.structure().ports;
  if (results.is_infinite()) return reference_impedances(ports);
  std::vector<Complex> references;
  for (const int index : results.solution(results.run().solved.front()).cell().port_indices()) {
    const auto port = std::ranges::find(ports, index, &Gap::index);
    references.push_back(port == ports.end() ? undefined : reference_impedance(*port));
  }
  return references;
}

}  // namespace

void bind_cell(nb::class_<Results>& results) {
  results.def_prop_ro("cell_sets", &set_rows)
      .def_prop_ro("cell_references_ohm", &references_of)
      .def("cell_set", &points_of);
}

}  // namespace ninefold::python
