#include <nanobind/stl/complex.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "analysis/network.hpp"
#include "bindings.hpp"
#include "core/machine.hpp"
#include "files/results/results.hpp"

namespace ninefold::python {
namespace {

nb::tuple to_tuple(FarFields fields) {
  return nb::make_tuple(to_numpy(std::move(fields.theta)), to_numpy(std::move(fields.phi)));
}

nb::list port_rows(const Results& results) {
  nb::list rows;
  for (const Gap& port : results.structure().ports) {
    rows.append(nb::make_tuple(results.run().array_names[port.array], port.name,
                               nb::make_tuple(port.cell.x, port.cell.y),
                               nb::make_tuple(port.position.x, port.position.y, port.position.z),
                               reference_impedance(port)));
  }
  return rows;
}

nb::list body_rows(const Results& results) {
  nb::list rows;
  for (const Body& body : results.structure().stack.bodies)
    rows.append(nb::make_tuple(body.name, body.permittivity, body.permeability));
  return rows;
}

/// The four kinds, and then each body's.
std::vector<double> losses_of_excitation(const Results& results, Index index, Index excitation) {
  const Losses losses = results.analysis(index).figures().at(excitation).losses;
  std::vector<double> row{losses.surface_waves_w, losses.dielectric_w, losses.metal_w,
                          losses.loads_w};
  std::ranges::copy(losses.bodies_w, std::back_inserter(row));
  return row;
}

std::vector<double> radiated_power(const Results& results, Index index,
                                   const MatrixArgument& waves) {
  const ThreadScope threads(0);
  return superposition(results, index).radiated_power(view_of(waves));
}

nb::tuple fields_of_waves(const Results& results, Index index, const MatrixArgument& waves,
                          std::vector<double> theta_deg, std::vector<double> phi_deg) {
  const AngleGrid angles{std::move(theta_deg), std::move(phi_deg)};
  return to_tuple(without_gil([&] {
    return superposition(results, index).far_fields(view_of(waves), angles.directions());
  }));
}

}  // namespace

Superposition superposition(const Results& results, Index index) {
  (void)results.analysis(index);  // which an infinite array refuses, with the reason
  return {results.solution(index).ports(), available_memory_bytes() / 2};
}

void bind_results(nb::module_& module) {
  using Self = const Results&;
  nb::class_<Results> results(module, "Results");
  bind_cell(results);
  bind_near_fields(results);
  results.def(nb::init<const std::filesystem::path&>())
      .def_prop_ro("path", &Results::path)
      .def_prop_ro("warnings", &Results::warnings)
      .def_prop_ro("ports", &port_rows)
      .def_prop_ro("bodies", &body_rows)
      .def_prop_ro("frequencies_hz", [](Self self) { return self.run().frequencies_hz; })
      .def_prop_ro("solved", [](Self self) { return self.run().solved; })
      .def_prop_ro("mesh_error_estimate",
                   [](Self self) {
                     const std::optional<MeshConvergence>& mesh = self.run().mesh;
                     return mesh ? std::optional(mesh->error_estimate) : std::nullopt;
                   })
      .def_prop_ro("excitations", [](Self self) { return self.request().excitation_names; })
      .def_prop_ro("theta_deg", [](Self self) { return self.request().angles.theta_deg; })
      .def_prop_ro("phi_deg", [](Self self) { return self.request().angles.phi_deg; })
      .def("s", [](Self self, Index index) { return to_numpy(self.network(index)); })
      .def("radiated_power", &radiated_power, WithoutGil())
      .def("fields_of_waves", &fields_of_waves)
      .def("fields_of_excitation",
           [](Self self, Index index, Index excitation) {
             return to_tuple(self.analysis(index).far_field(excitation));
           })
      .def("losses_of_excitation", &losses_of_excitation)
      .def("powers_of_excitation", [](Self self, Index index, Index excitation) {
        const Figures figures = self.analysis(index).figures().at(excitation);
        const double incident_w = self.request().is_plane_wave[excitation] != 0 ? undefined : 1;
        return nb::make_tuple(incident_w, figures.accepted_w, figures.radiated_w);
      });
}

}  // namespace ninefold::python
