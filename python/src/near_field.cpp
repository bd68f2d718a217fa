#include "physics/fields/near_field.hpp"

#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bindings.hpp"
#include "drivers/outputs.hpp"
#include "drivers/report.hpp"

namespace ninefold::python {
namespace {

using Points = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;

NearField near_field_at(const Results& results, Index index, const Points& given) {
  const auto* first = reinterpret_cast<const Vec3*>(given.data());
  const std::span points(first, given.shape(0));
  const double hertz = results.run().frequencies_hz.at(index);
  require_near_field(results.structure(), hertz, points, "points");
  return {results.structure(), hertz, points};
}

nb::object of_waves(const Results& results, Index index, const MatrixArgument& waves,
                    const Points& points) {
  return to_numpy(without_gil([&] {
    const NearField near = near_field_at(results, index, points);
    return near(superposition(results, index).currents(view_of(waves)), {});
  }));
}

nb::object of_excitation(const Results& results, Index index, Index number, const Points& points) {
  return to_numpy(without_gil([&] {
    const NearField near = near_field_at(results, index, points);
    const Excitation excitation = stored_request(results).excitations.at(number);
    Matrix fields;
    visit_currents(
        results, index, superposition(results, index), {&number, 1},
        [&](Index /*row*/, ConstMatrixView row) { fields = near(row, {&excitation, 1}); });
    return fields;
  }));
}

/// The name, the counts and the coordinates of each.
nb::list asked_points(const Results& results) {
  nb::list rows;
  for (const FieldPoints& field : stored_request(results).near_fields) {
    std::vector<std::array<double, 3>> points;
    points.reserve(field.points.size());
    for (const auto [x, y, z] : field.points) points.push_back({x, y, z});
    rows.append(nb::make_tuple(field.name, field.counts, points));
  }
  return rows;
}

}  // namespace

void bind_near_fields(nb::class_<Results>& results) {
  results.def_prop_ro("near_field_points", &asked_points)
      .def("near_field_of_waves", &of_waves)
      .def("near_field_of_excitation", &of_excitation);
}

}  // namespace ninefold::python
