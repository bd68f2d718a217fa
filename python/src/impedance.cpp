#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <mutex>
#include <tuple>

#include "analysis/network.hpp"
#include "bindings.hpp"
#include "case/case.hpp"
#include "drivers/converge.hpp"
#include "ninefold/errors.hpp"
#include "solvers/system.hpp"
#include "strategy/forecast.hpp"
#include "strategy/settings.hpp"

namespace ninefold::python {
namespace {

Structure converged_structure(const Case& input, Observer& observer) {
  if (input.model.is_infinite()) {
    throw InputError(input.name,
                     "an infinite array has a matrix for each direction. Give the array a finite "
                     "count, or run the case.");
  }
  if (!input.mesh_tolerance) return build_structure(input.model, observer);
  MeshPasses passes(input, observer);
  passes.converge(1);
  return build_structure(passes.model(), observer);
}

/// Z of the welded mesh, P^T Z_half P, with its loads; its ports are shorted unless terminated.
class WeldedImpedance {
 public:
  WeldedImpedance(const Case& input, double frequency_hz, bool terminated, Observer& observer)
      : structure_(converged_structure(input, observer)),
        unknowns_(structure_.dofs.unknowns()),
        references_ohm_(reference_impedances(structure_.ports)) {
    for (Gap& port : structure_.ports) {
      if (!terminated) port.load = {};
    }
    SolverOptions options = input.solver;
    options.method = Method::gmres;
    require_fit(forecast(structure_, frequency_hz, options, 1), options, input.name);
    Settings settings =
        first_settings(structure_, frequency_hz, options.method, options.tolerance, 1);
    settings.products = {.count = 1000};
    system_.emplace(fill_system(structure_, frequency_hz, settings, observer));
  }

  [[nodiscard]] Index size() const { return std::ssize(unknowns_); }
  [[nodiscard]] const std::vector<Complex>& references_ohm() const { return references_ohm_; }

  /// Z times each row.
  [[nodiscard]] Matrix apply(ConstMatrixView rows) {
    Matrix currents(rows.rows, structure_.coefficients()), voltages(currents);
    for (Index i = 0; i < size(); ++i) {
      std::copy_n(rows.column(i), rows.rows, currents.column(unknowns_[i].plus));
    }
    structure_.dofs.close(currents.view());
    {
      const std::scoped_lock one_at_a_time(busy_);
      system_->apply(currents, voltages.view());
    }
    Matrix result(rows.rows, size());
    for (Index i = 0; i < size(); ++i) {
      std::copy_n(voltages.column(unknowns_[i].plus), rows.rows, result.column(i));
    }
    return result;
  }

  /// P^T g of each port, as a sparse matrix: its values, unknowns and ports. Entries for the same
  /// unknown and port add up.
  [[nodiscard]] auto port_voltages() const {
    const auto on_unknowns = unknowns_by_coefficient(unknowns_);
    std::vector<double> values;
    std::vector<Index> rows, columns;
    for (Index port = 0; port < std::ssize(structure_.ports); ++port) {
      for (const auto& [unknown, weight] : weights_on(on_unknowns, structure_.ports[port].terms)) {
        values.push_back(weight);
        rows.push_back(unknown);
        columns.push_back(port);
      }
    }
    return std::tuple(values, rows, columns);
  }

 private:
  Structure structure_;
  std::vector<Unknown> unknowns_;
  std::vector<Complex> references_ohm_;
  std::optional<System> system_;
  std::mutex busy_;
};

}  // namespace

void bind_operator(nb::module_& module) {
  nb::class_<WeldedImpedance>(module, "Impedance")
      .def(
          "__init__",
          [](WeldedImpedance* self, const Case& input, double frequency_hz, bool terminated,
             nb::handle listener) {
            ListenerObserver observer(listener);
            const ThreadScope threads(0);
            new (self) WeldedImpedance(input, frequency_hz, terminated, observer);
          },
          WithoutGil())
      .def_prop_ro("size", &WeldedImpedance::size)
      .def_prop_ro("references_ohm", &WeldedImpedance::references_ohm)
      .def("port_voltages", &WeldedImpedance::port_voltages, WithoutGil())
      .def("apply", [](WeldedImpedance& self, const MatrixArgument& rows) {
        return to_numpy(without_gil([&] { return self.apply(view_of(rows)); }));
      });
}

}  // namespace ninefold::python
