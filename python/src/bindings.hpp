#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <string_view>

#include "analysis/superposition.hpp"
#include "core/matrix.hpp"
#include "core/progress.hpp"
#include "drivers/options.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {
class Results;
}

/// The module ninefold._core. Its callers in the package check the shapes of arrays.
namespace ninefold::python {

namespace nb = nanobind;

/// Lets other Python threads run during a call.
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// What `work` returns, with other Python threads running meanwhile.
auto without_gil(const auto& work) {
  const nb::gil_scoped_release released;
  const ThreadScope threads(0);
  return work();
}

using MatrixArgument = nb::ndarray<const Complex, nb::ndim<2>, nb::f_contig, nb::device::cpu>;

[[nodiscard]] inline ConstMatrixView view_of(const MatrixArgument& array) {
  const auto rows = static_cast<Index>(array.shape(0));
  return {array.data(), rows, static_cast<Index>(array.shape(1)), rows};
}

/// Hands a matrix over to NumPy without a copy.
[[nodiscard]] nb::object to_numpy(Matrix matrix);

/// Passes what the library says to a Python `_Listener`, and stops the work on Ctrl-C. Its calls
/// take the GIL.
class ListenerObserver : public Observer {
 public:
  explicit ListenerObserver(nb::handle listener) : listener_(listener) {}

  void note(std::string_view text) override { tell("note", text); }
  void warning(std::string_view text) override { tell("warning", text); }
  void progress(std::string_view phase, double fraction) override;

 private:
  void tell(const char* method, std::string_view text) const;

  nb::handle listener_;
  Stopwatch since_progress_;
};

[[nodiscard]] Superposition superposition(const Results& results, Index index);

void bind_results(nb::module_& module);
void bind_cell(nb::class_<Results>& results);
void bind_near_fields(nb::class_<Results>& results);
void bind_operator(nb::module_& module);

}  // namespace ninefold::python
