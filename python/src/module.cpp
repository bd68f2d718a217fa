#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <map>
#include <string>

#include "bindings.hpp"
#include "case/case.hpp"
#include "core/openblas.hpp"
#include "drivers/new_case.hpp"
#include "drivers/run.hpp"
#include "drivers/tune.hpp"
#include "files/formats/case_schema.hpp"
#include "ninefold/run.hpp"
#include "ninefold/version.hpp"

namespace ninefold::python {
namespace {

namespace fs = std::filesystem;

/// Messages quote file names and files, which need not be UTF-8.
nb::object to_text(std::string_view bytes) {
  return nb::steal(
      PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "replace"));
}

template <class Error>
void bind_error(nb::module_& module, const char* name, PyObject* base) {
  const nb::handle type =
      PyErr_NewException(("ninefold." + std::string(name)).c_str(), base, nullptr);
  module.attr(name) = type;
  nb::register_exception_translator(
      [](const std::exception_ptr& failure, void* python_type) {
        try {
          std::rethrow_exception(failure);
        } catch (const Error& error) {
          PyErr_SetObject(static_cast<PyObject*>(python_type), to_text(error.what()).ptr());
        }
      },
      type.ptr());
}

void bind_case(nb::module_& module) {
  nb::class_<Case>(module, "Case")
      .def_prop_ro("text", [](const Case& input) { return to_text(input.text); })
      .def_prop_ro("frequencies_hz",
                   [](const Case& input) { return input.request.frequencies.values_hz; });
  module.def(
      "read_case",
      [](const fs::path& path, nb::handle listener) {
        ListenerObserver observer(listener);
        return read_case(path, observer);
      },
      WithoutGil());
  module.def(
      "parse_case",
      [](const std::string& text, const std::string& name, const fs::path& folder,
         const std::map<std::string, std::string>& supplied, nb::handle listener) {
        ListenerObserver observer(listener);
        Files files(folder);
        for (const auto& [file, bytes] : supplied) files.supply(file, bytes);
        return parse_case(text, name, std::move(files), observer);
      },
      WithoutGil());
  module.def(
      "run",
      [](const Case& input, const std::vector<std::string>& warnings, const fs::path& out,
         const std::optional<std::string>& solver, std::optional<double> tolerance, int threads,
         double memory_bytes, nb::handle listener) {
        ListenerObserver observer(listener);
        Cluster alone;
        const auto read = [&](Observer& log) {
          for (const std::string& warning : warnings) log.warning(warning);
          return input;
        };
        run(read, {out, solver, tolerance, threads, memory_bytes}, alone, observer);
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg(),
      nb::arg(), WithoutGil());
}

void bind_starters(nb::module_& module) {
  module.def("case_schema", &case_schema);
  module.def(
      "new_case",
      [](const std::string& type, const fs::path& folder, const std::vector<std::string>& texts,
         const std::vector<int>& count, bool is_guess, int threads, nb::handle listener) {
        ListenerObserver observer(listener);
        return new_case(type, folder,
                        {texts.at(0), texts.at(1), texts.at(2), texts.at(3), texts.at(4), count,
                         is_guess, threads},
                        observer);
      },
      WithoutGil());
}

void bind_tuning(nb::module_& module) {
  nb::class_<Trial>(module, "Trial")
      .def_ro("values", &Trial::values)
      .def_ro("folder", &Trial::folder)
      .def_prop_ro("match_db", &Trial::match_db)
      .def_prop_ro("axial_ratio_db", &Trial::axial_ratio_db);
  nb::class_<Tuning>(module, "Tuning")
      .def_ro("trials", &Tuning::trials)
      .def_ro("best", &Tuning::best)
      .def_ro("text", &Tuning::text)
      .def_prop_ro("meets_goal", &Tuning::meets_goal)
      .def_prop_ro("names", [](const Tuning& tuning) {
        std::vector<std::string> names;
        std::ranges::transform(tuning.request.parameters, std::back_inserter(names),
                               &TuningRequest::Parameter::name);
        return names;
      });
  module.def(
      "tune",
      [](const Case& input, const fs::path& out, int threads, nb::handle listener) {
        ListenerObserver observer(listener);
        return tune(input, {.out = out, .threads = threads}, observer);
      },
      WithoutGil());
}

}  // namespace

nb::object to_numpy(Matrix matrix) {
  auto* held = new Matrix(std::move(matrix));
  const nb::capsule owner(held, [](void* data) noexcept { delete static_cast<Matrix*>(data); });
  const auto rows = static_cast<std::size_t>(held->rows());
  const auto cols = static_cast<std::size_t>(held->cols());
  return nb::ndarray<nb::numpy, Complex, nb::f_contig>(held->data(), {rows, cols}, owner).cast();
}

void ListenerObserver::tell(const char* method, std::string_view text) const {
  const nb::gil_scoped_acquire gil;
  listener_.attr(method)(to_text(text));
}

void ListenerObserver::progress(std::string_view phase, double fraction) {
  // Taking the GIL from a busy thread costs 5 ms.
  constexpr double least_seconds = 0.1;
  if (fraction > 0 && fraction < 1 && since_progress_.seconds() < least_seconds) return;
  const nb::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  listener_.attr("progress")(phase, fraction);
  since_progress_ = {};
}

}  // namespace ninefold::python

NB_MODULE(_core, module) {
  using namespace ninefold;
  using namespace ninefold::python;
  module.attr("version") = version();
  module.attr("eta0") = eta0;
  module.attr("slow_blas_warning") = slow_blas_warning();
  bind_error<InputError>(module, "InputError", PyExc_ValueError);
  bind_error<AccuracyError>(module, "AccuracyError", PyExc_RuntimeError);
  bind_case(module);
  bind_starters(module);
  bind_tuning(module);
  bind_results(module);
  bind_operator(module);
}
