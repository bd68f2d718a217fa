#include "files/results/stored_solution.hpp"

#include "core/batches.hpp"

namespace ninefold {

void store_modes(const h5::Group& group, const std::optional<RadiatingModes>& modes) {
  if (!modes) return;
  const h5::Group target = group.add_group("modes");
  target.set_number("tolerance", modes->tolerance());
  for (std::size_t component = 0; component < modes->bases().size(); ++component) {
    const RealMatrix& basis = modes->bases()[component];
    target.put(std::to_string(component), std::vector(basis.data(), basis.data() + basis.size()),
               std::max<Index>(1, basis.rows()));
  }
}

std::optional<RadiatingModes> load_modes(const h5::Group& group, const Structure& structure,
                                         double frequency_hz) {
  if (!group.has("modes")) return std::nullopt;
  const h5::Group source = group.group("modes");
  std::vector<RealMatrix> bases;
  for (const Component& component : structure.components) {
    const Index width = std::max<Index>(1, component.size());
    const auto values = source.get<double>(std::to_string(bases.size()), -1, width);
    bases.emplace_back(
        View<const double>{values.data(), component.size(), std::ssize(values) / width, width});
  }
  return RadiatingModes(structure, frequency_hz, source.number("tolerance"), std::move(bases));
}

SolveStatistics StoredSolution::statistics() const {
  const auto* name = std::ranges::find(method_names, group_.text("solver"));
  group_.require(name != method_names.end(), "solver");
  const bool counted = group_.has_attribute("iterations");
  return {static_cast<Method>(name - method_names.begin()),
          group_.number("error_estimate"),
          group_.number("matrix_bytes"),
          group_.number("fill_seconds"),
          group_.number("solve_seconds"),
          counted ? group_.integer("iterations", 0, Index{1} << 53) : 0,
          counted ? group_.number("residual") : NAN,
          group_.has_attribute("lent_basis")};
}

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
  return {group_.get_matrix("s", ports_, group_.dataset("s").row_size()),
          excitation_currents(0, group_.dataset("currents").shape()[0]),
          monostatic(),
          port_dissipated_w(),
          statistics(),
          warnings(),
          mesh_indicator()};
}

std::vector<Index> StoredSolution::port_list() const {
  auto ports = group_.get<Index>(port_list_name);
  group_.require(std::ranges::all_of(ports, [&](Index port) { return port >= 0 && port < ports_; }),
                 port_list_name);
  return ports;
}

PortSolutions StoredSolution::ports() const {
  const auto rows = [&](const std::string& name, Index size) -> PortRows {
    return {size, [data = group_.dataset(name, ports_, size)](Index first, Index count, Op op) {
              return op == Op::none ? data.read(first, count) : data.read_as_columns(first, count);
            }};
  };
  const double frequency_hz = group_.number("frequency_hz");
  PortSolutions result{structure_, frequency_hz, load_modes(group_, *structure_, frequency_hz)};
  if (has_port_currents()) result.currents = rows("port_currents", structure_->coefficients());
  if (result.modes) result.amplitudes = rows("port_amplitudes", result.modes->size());
  return result;
}

SolutionWriter::SolutionWriter(h5::Group group, const Structure& structure, double frequency_hz,
                               const PortStorage& storage,
                               const std::optional<RadiatingModes>& modes)
    : group_(std::move(group)), storage_(storage) {
  group_.set_number("frequency_hz", frequency_hz);
  const Index ports = std::ssize(structure.ports);
  if (storage.currents) {
    currents_ = group_.add("port_currents", storage.precision, {ports, structure.coefficients()});
  }
  store_modes(group_, modes);
  if (modes) amplitudes_ = group_.add("port_amplitudes", storage.precision, {ports, modes->size()});
}

void SolutionWriter::copy_ports(const StoredSolution& from) const {
  std::vector<Index> ports = from.port_list();
  std::ranges::sort(ports);
  const auto copy_rows = [&](const std::string& name, const h5::Dataset& target) {
    const h5::Dataset source = from.group_.dataset(name, from.ports_, target.row_size());
    const Index most = rows_within(buffer_bytes / 4, source.row_size());
    for_runs(ports, most, [&](Index first, Index count) {
      target.write(ports[first], source.read(ports[first], count));
    });
  };
  if (storage_.currents) copy_rows("port_currents", currents_);
  if (storage_.modes) copy_rows("port_amplitudes", amplitudes_);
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
  group_.set_integer("iterations", solved.statistics.iterations);
  group_.set_number("residual", solved.statistics.residual);
  if (solved.statistics.has_lent_basis) group_.set_integer("lent_basis", 1);
  if (solved.mesh_indicator > 0) group_.set_number("mesh_indicator", solved.mesh_indicator);
}

}  // namespace ninefold
