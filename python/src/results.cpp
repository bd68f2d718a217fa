#include <nanobind/stl/complex.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "analysis/network.hpp"
#include "bindings.hpp"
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

std::vector<double> radiated_power(const Results& results, Index place,
                                   const MatrixArgument& waves) {
  return results.solution(place).radiated_power(view_of(waves));
}

FarFields fields_of_waves(const Results& results, Index place, ConstMatrixView waves,
                          const AngleGrid& angles) {
  FarFields all{Matrix(waves.rows, angles.size()), Matrix(waves.rows, angles.size())};
  const auto keep = [&](Index first, const FarFields& fields) {
    copy(fields.theta.view(), all.theta.view().rows_from(first, fields.theta.rows()));
    copy(fields.phi.view(), all.phi.view().rows_from(first, fields.phi.rows()));
  };
  results.solution(place).far_fields(waves, angles.directions(), keep);
  return all;
}

}  // namespace

void bind_results(nb::module_& module) {
  using Self = const Results&;
  nb::class_<Results>(module, "Results")
      .def(nb::init<const std::filesystem::path&>())
      .def_prop_ro("path", &Results::path)
      .def_prop_ro("warnings", &Results::warnings)
      .def_prop_ro("ports", &port_rows)
      .def_prop_ro("frequencies_hz", [](Self self) { return self.run().frequencies_hz; })
      .def_prop_ro("solved", [](Self self) { return self.run().solved; })
      .def_prop_ro("excitations", [](Self self) { return self.request().excitation_names; })
      .def_prop_ro("theta_deg", [](Self self) { return self.request().angles.theta_deg; })
      .def_prop_ro("phi_deg", [](Self self) { return self.request().angles.phi_deg; })
      .def("s", [](Self self, Index place) { return to_numpy(self.network(place)); })
      .def("radiated_power", &radiated_power, WithoutGil())
      .def("fields_of_waves",
           [](Self self, Index place, const MatrixArgument& waves, std::vector<double> theta_deg,
              std::vector<double> phi_deg) {
             const AngleGrid angles{std::move(theta_deg), std::move(phi_deg)};
             return to_tuple(
                 without_gil([&] { return fields_of_waves(self, place, view_of(waves), angles); }));
           })
      .def("fields_of_excitation",
           [](Self self, Index place, Index excitation) {
             return to_tuple(self.analysis(place).far_field(excitation));
           })
      .def("powers_of_excitation", [](Self self, Index place, Index excitation) {
        const Figures figures = self.analysis(place).figures().at(excitation);
        const double incident_w = self.request().is_plane_wave[excitation] != 0 ? undefined : 1;
        return nb::make_tuple(incident_w, figures.accepted_w, figures.radiated_w);
      });
}

}  // namespace ninefold::python
