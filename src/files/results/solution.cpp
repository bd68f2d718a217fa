#include "files/results/solution.hpp"

#include "analysis/beam.hpp"
#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

/// Batches of few rows make slow products, so a large structure gets larger buffers.
double work_bytes_within(double spare_bytes, const Structure& structure) {
  constexpr double ample_bytes = 256e6, ample_rows = 128;
  const double row_bytes = static_cast<double>(structure.coefficients()) * sizeof(Complex);
  return std::clamp(spare_bytes / 4, 1e6, std::max(ample_bytes, ample_rows * row_bytes));
}

}  // namespace

void store_modes(const h5::Group& group, const RadiatingModes& modes, double tolerance) {
  const h5::Group target = group.add_group("modes");
  target.set_number("tolerance", tolerance);
  for (std::size_t component = 0; component < modes.bases().size(); ++component) {
    const RealMatrix& basis = modes.bases()[component];
    target.put(std::to_string(component), std::vector(basis.data(), basis.data() + basis.size()),
               std::max<Index>(1, basis.rows()));
  }
}

std::unique_ptr<RadiatingModes> load_modes(const h5::Group& group, const Structure& structure,
                                           double frequency_hz) {
  const h5::Group source = group.group("modes");
  std::vector<RealMatrix> bases;
  for (const Component& component : structure.components) {
    const Index width = std::max<Index>(1, component.size());
    const auto values = source.get<double>(std::to_string(bases.size()), -1, width);
    bases.emplace_back(
        View<const double>{values.data(), component.size(), std::ssize(values) / width, width});
  }
  return std::make_unique<RadiatingModes>(structure, frequency_hz, source.number("tolerance"),
                                          std::move(bases));
}

StoredSolution::StoredSolution(h5::Group group, const Structure& structure, double spare_bytes)
    : group_(std::move(group)),
      structure_(&structure),
      frequency_hz_(group_.number("frequency_hz")),
      work_bytes_(work_bytes_within(spare_bytes, structure)),
      ports_(std::ssize(structure.ports)),
      has_modes_(group_.has("modes")) {}

Matrix StoredSolution::s() const { return group_.get_matrix("s", ports_, ports_); }

SolveStatistics StoredSolution::statistics() const {
  const auto* name = std::ranges::find(method_names, group_.text("solver"));
  group_.require(name != method_names.end(), "solver");
  return {static_cast<Method>(name - method_names.begin()), group_.number("error_estimate"),
          group_.number("matrix_bytes"), group_.number("fill_seconds"),
          group_.number("solve_seconds")};
}

std::vector<std::string> StoredSolution::warnings() const { return group_.get_texts("warnings"); }

Matrix StoredSolution::monostatic() const {
  const h5::Dataset data = group_.dataset("monostatic", -1, 4);
  return data.read(0, data.shape()[0]);
}

std::vector<double> StoredSolution::port_dissipated_w() const {
  return group_.get<double>("port_dissipated_w", ports_);
}

Matrix StoredSolution::excitation_currents(Index first, Index count) const {
  return group_.dataset("currents", -1, structure_->coefficients()).read(first, count);
}

Solved StoredSolution::all() const {
  return {s(),          excitation_currents(0, group_.dataset("currents").shape()[0]),
          monostatic(), port_dissipated_w(),
          statistics(), warnings()};
}

const RadiatingModes& StoredSolution::modes() const {
  if (!modes_) modes_ = load_modes(group_, *structure_, frequency_hz_);
  return *modes_;
}

h5::Dataset StoredSolution::port_rows(bool amplitudes) const {
  if (amplitudes) return group_.dataset("port_amplitudes", ports_, modes().size());
  if (!has_port_currents()) {
    throw InputError("",
                     "this needs the currents of every port, which the run did not keep. Run the "
                     "case again with port_currents = true under [store].");
  }
  return group_.dataset("port_currents", ports_, structure_->coefficients());
}

Matrix StoredSolution::combine(const h5::Dataset& rows, ConstMatrixView waves) const {
  if (waves.cols != ports_) throw InputError("", "there must be one weight for each port.");
  Matrix result(waves.rows, rows.row_size());
  const Index batch = rows_within(work_bytes_ / 8, rows.row_size());
  for (Index first = 0; first < ports_; first += batch) {
    const Matrix weights(waves.columns(first, std::min(batch, ports_ - first)));
    if (std::count(weights.data(), weights.data() + weights.size(), 0.0) == weights.size())
      continue;
    multiply<Complex>(1, weights, Op::none, rows.read_as_columns(first, weights.cols()),
                      Op::transpose, 1, result.view());
  }
  return result;
}

Matrix StoredSolution::currents(ConstMatrixView waves) const {
  return combine(port_rows(false), waves);
}

Matrix StoredSolution::sources_of_waves(ConstMatrixView waves) const {
  return combine(port_rows(has_modes_), waves);
}

Matrix StoredSolution::sources_of_currents(ConstMatrixView currents) const {
  return has_modes_ ? modes().amplitudes(currents) : Matrix(currents);
}

void StoredSolution::far_fields(
    ConstMatrixView waves, std::span<const Direction> directions,
    const std::function<void(Index first_row, const FarFields&)>& receive) const {
  const Index batch =
      rows_within(work_bytes_, 2 * port_rows(has_modes_).row_size() + 4 * std::ssize(directions));
  for (Index first = 0; first < waves.rows; first += batch) {
    const ConstMatrixView some = waves.rows_from(first, std::min(batch, waves.rows - first));
    receive(first, radiate(sources_of_waves(some), directions));
  }
}

std::vector<double> StoredSolution::radiated_power(ConstMatrixView waves) const {
  const SphereGrid grid(bounds_of(*structure_), frequency_hz_);
  std::vector<double> power_w(waves.rows, undefined);
  if (grid.order() > max_sphere_order) return power_w;
  far_fields(waves, grid.sample_directions(), [&](Index first, const FarFields& fields) {
    parallel_for(fields.theta.rows(), [&](Index row) {
      power_w[first + row] = SpherePattern(grid, fields, row).radiated_power();
    });
  });
  return power_w;
}

StoredSolution::Radiator StoredSolution::radiator(std::span<const Direction> directions) const {
  if (!has_modes_) {
    return [this, directions](ConstMatrixView sources) {
      return ninefold::far_fields(*structure_, frequency_hz_, sources, directions);
    };
  }
  const auto evaluator = std::make_shared<RadiatingModes::Evaluator>(modes(), directions);
  return [evaluator](ConstMatrixView sources) { return (*evaluator)(sources); };
}

Index StoredSolution::directions_at_once() const {
  // An evaluator holds the two field components of each distinct mode in each direction.
  Index fields = 32;
  if (has_modes_) {
    for (const RealMatrix& basis : modes().bases()) fields += 2 * basis.cols();
  }
  return rows_within(1.5 * work_bytes_, fields);
}

FarFields StoredSolution::radiate(ConstMatrixView sources,
                                  std::span<const Direction> directions) const {
  const Index count = std::ssize(directions), batch = directions_at_once();
  FarFields result{{sources.rows, count}, {sources.rows, count}};
  for (Index first = 0; first < count; first += batch) {
    const Index size = std::min(batch, count - first);
    const FarFields block = radiator(directions.subspan(first, size))(sources);
    copy(block.theta.view(), result.theta.view().columns(first, size));
    copy(block.phi.view(), result.phi.view().columns(first, size));
  }
  return result;
}

void StoredSolution::port_patterns(std::span<const Direction> directions, Index step,
                                   const PatternBlock& receive) const {
  const h5::Dataset rows = port_rows(has_modes_);
  const Index count = std::ssize(directions);
  const Index span = std::max<Index>(1, directions_at_once() / step) * step;
  for (Index first_direction = 0; first_direction < count; first_direction += span) {
    const Index size = std::min(span, count - first_direction);
    const Radiator fields_of = radiator(directions.subspan(first_direction, size));
    const Index batch = rows_within(work_bytes_ / 2, 2 * (rows.row_size() + size));
    for (Index port = 0; port < ports_; port += batch) {
      receive(port, first_direction, fields_of(rows.read(port, std::min(batch, ports_ - port))));
    }
  }
}

SolutionWriter::SolutionWriter(h5::Group group, const Structure& structure, double frequency_hz,
                               const PortStorage& storage, const RadiatingModes* modes)
    : group_(std::move(group)), storage_(storage), modes_(modes) {
  group_.set_number("frequency_hz", frequency_hz);
  const Index ports = std::ssize(structure.ports);
  if (storage.currents) {
    currents_ = group_.add("port_currents", storage.precision, {ports, structure.coefficients()});
  }
  if (storage.modes) {
    store_modes(group_, *modes, storage.mode_tolerance);
    amplitudes_ = group_.add("port_amplitudes", storage.precision, {ports, modes->size()});
  }
}

void SolutionWriter::add_ports(Index first, ConstMatrixView currents) const {
  if (storage_.currents) currents_.write(first, currents);
  if (!storage_.modes) return;
  const Index batch = rows_within(buffer_bytes, modes_->size());
  for (Index row = 0; row < currents.rows; row += batch) {
    const Index rows = std::min(batch, currents.rows - row);
    amplitudes_.write(first + row, modes_->amplitudes(currents.block(row, 0, rows, currents.cols)));
  }
}

void SolutionWriter::copy_ports(const StoredSolution& from, Index first, Index count) const {
  for (const bool amplitudes : {false, true}) {
    if (!(amplitudes ? storage_.modes : storage_.currents)) continue;
    const h5::Dataset source = from.port_rows(amplitudes);
    const Index batch = rows_within(buffer_bytes / 4, source.row_size());
    for (Index port = first; port < first + count; port += batch) {
      (amplitudes ? amplitudes_ : currents_)
          .write(port, source.read(port, std::min(batch, first + count - port)));
    }
  }
}

void SolutionWriter::finish(const Solved& solved) const {
  group_.put_matrix("s", solved.s);
  group_.put_matrix("currents", solved.currents, storage_.precision);
  group_.put_matrix("monostatic", solved.monostatic);
  group_.put("port_dissipated_w", solved.port_dissipated_w);
  group_.put_texts("warnings", solved.warnings);
  group_.set_text("solver", std::string(name_of(solved.statistics.method)));
  group_.set_number("error_estimate", solved.statistics.error_estimate);
  group_.set_number("matrix_bytes", solved.statistics.matrix_bytes);
  group_.set_number("fill_seconds", solved.statistics.fill_seconds);
  group_.set_number("solve_seconds", solved.statistics.solve_seconds);
}

}  // namespace ninefold
