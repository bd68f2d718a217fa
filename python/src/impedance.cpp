#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <span>
#include <tuple>

#include "analysis/network.hpp"
#include "bindings.hpp"
#include "case/case.hpp"
#include "solvers/system.hpp"
#include "strategy/forecast.hpp"
#include "strategy/settings.hpp"

namespace ninefold::python {
namespace {

/// Z of the welded mesh, P^T Z_half P, with its loads; its ports are shorted unless terminated.
class WeldedImpedance {
 public:
  WeldedImpedance(const Case& input, double frequency_hz, bool terminated, Observer& observer)
      : structure_(build_structure(input.model, observer)),
        unknowns_(unknown_coefficients(structure_)),
        references_ohm_(reference_impedances(structure_.ports)) {
    for (Gap& port : structure_.ports) {
      if (!terminated) port.load = {};
    }
    SolverOptions options = input.solver;
    options.method = Method::gmres;
    require_fit(forecast(structure_, frequency_hz, options, 1), options, input.name);
    constexpr double expected_products = 1000;
    system_.emplace(
        structure_, frequency_hz,
        first_settings(structure_, frequency_hz, options.method, options.tolerance, 1).fill,
        System::Products{.count = expected_products}, observer);
  }

  [[nodiscard]] Index size() const { return std::ssize(unknowns_); }
  [[nodiscard]] const std::vector<Complex>& references_ohm() const { return references_ohm_; }

  /// Z times each row.
  [[nodiscard]] Matrix apply(ConstMatrixView rows) {
    Matrix currents(rows.rows, structure_.coefficients), voltages(currents);
    for (Index i = 0; i < size(); ++i) {
      std::copy_n(rows.column(i), rows.rows, currents.column(unknowns_[i]));
    }
    close_joints(structure_, currents.view());
    {
      const std::scoped_lock one_at_a_time(busy_);
      system_->add_product(currents, voltages.view());
    }
    Matrix result(rows.rows, size());
    for (Index i = 0; i < size(); ++i) {
      std::copy_n(voltages.column(unknowns_[i]), rows.rows, result.column(i));
    }
    return result;
  }

  /// The voltages of 1 V in each port, as a sparse matrix: its values, unknowns and ports. Entries
  /// in the same place add up.
  [[nodiscard]] auto port_voltages() const {
    std::map<Index, std::span<const Index>> other_halves;
    for (const std::vector<Index>& joint : structure_.joints)
      other_halves[joint.front()] = std::span(joint).subspan(1);
    std::vector<double> values;
    std::vector<Index> rows, columns;
    for (Index port = 0; port < std::ssize(structure_.ports); ++port) {
      const auto add = [&](Index coefficient, double value) {
        values.push_back(value);
        rows.push_back(std::ranges::lower_bound(unknowns_, coefficient) - unknowns_.begin());
        columns.push_back(port);
      };
      for (const Gap::Term& term : structure_.ports[port].terms) {
        // As in `fold_joints`, the voltage of a joint's first half is taken off the others'.
        if (const auto found = other_halves.find(term.coefficient); found != other_halves.end()) {
          for (const Index half : found->second) add(half, -term.weight);
        } else {
          add(term.coefficient, term.weight);
        }
      }
    }
    return std::tuple(values, rows, columns);
  }

 private:
  Structure structure_;
  std::vector<Index> unknowns_;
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
