#include "drivers/plan.hpp"

#include <numeric>

#include "analysis/adaptive_sweep.hpp"
#include "analysis/cell_request.hpp"
#include "core/machine.hpp"
#include "lattice/builder.hpp"
#include "ninefold/errors.hpp"
#include "physics/fields/near_field.hpp"
#include "physics/medium.hpp"
#include "strategy/lending.hpp"
#include "strategy/periodic/cell_solver.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {
namespace {

constexpr double complex_bytes = sizeof(Complex);

/// The patterns of so few ports come sooner from their currents than by way of modes.
constexpr Index few_ports = 8;
/// The ports' currents are kept unasked if, at all frequencies together, they take no more.
constexpr double small_store_bytes = 256e6;

/// So many columns of S may stay in memory beside the solver. More are saved batch by batch.
constexpr double most_held_ports = 1500;
/// A solve that takes so long is saved batch by batch too: a few minutes of two cores.
constexpr double saved_from_flops = 2e13;

void require_visible_waves(const Request& request, const Stack& stack, const std::string& name) {
  const auto require = [&](Direction from, const std::string& where) {
    if (is_visible(stack, from)) return;
    throw InputError(where,
                     "no wave can arrive through the infinite ground. Give a theta of at most 90.");
  };
  for (const Excitation& excitation : request.excitations) {
    if (excitation.is_plane_wave())
      require(std::get<PlaneWave>(excitation.source).from, excitation.where);
  }
  for (const double theta_deg : request.monostatic.theta_deg)
    require({radians(theta_deg), 0}, name + ": monostatic.theta");
}

PortStorage port_storage(const Request& request, const Structure& structure, double tolerance,
                         Index solves) {
  const Index ports = std::ssize(structure.ports);
  // A pattern may err by ten times the tolerance, of which the modes get less than half.
  PortStorage storage{.mode_tolerance = 4 * std::min(tolerance, 1e-4),
                      .precision = tolerance < 1e-6 ? h5::Type::complex128 : h5::Type::complex64};
  if (ports == 0) return storage;
  const bool small =
      complex_bytes / 2 * ports * structure.coefficients() * solves <= small_store_bytes;
  storage.currents = request.store_port_currents.value_or(request.store_port_patterns &&
                                                          (small || ports <= few_ports));
  storage.modes = request.store_port_patterns && !(storage.currents && ports <= few_ports);
  return storage;
}

/// An exact method that the user chose is a reference, and takes no short cut. The search holds two
/// currents, which a case far past the memory must not wait for.
std::vector<Mirror> mirrors_to_use(const Plan& plan, const Structure& structure) {
  const bool is_reference =
      plan.solver.method == Method::dense || plan.solver.method == Method::rybicki;
  const auto ports = static_cast<double>(structure.ports.size());
  const double least_bytes = complex_bytes * (2 * ports * ports + 10.0 * structure.coefficients());
  if (is_reference || ports <= few_ports || least_bytes > plan.memory_limit_bytes) return {};
  return find_mirrors(structure);
}

/// What the run holds while the solver works: the currents of the excitations, S, and a batch of
/// amplitudes with its copy for the file.
Needs memory_beside_solver(const Plan& plan, const Structure& structure) {
  const double ports = static_cast<double>(structure.ports.size());
  const double row = complex_bytes * structure.coefficients();
  return {
      {Needs::excitations, std::ssize(plan.request.excitations) * (row + complex_bytes * ports)},
      {Needs::ports, 2 * complex_bytes * ports * std::min(ports, most_held_ports)},
      {Needs::unknowns, std::min(ports * row, 1.25 * SolutionWriter::buffer_bytes)},
      {Needs::monostatic, 5 * complex_bytes * plan.request.monostatic.size()}};
}

/// The least disk that so many solutions take. The modes are counted, at the middle frequency, only
/// where they may take much and the solver fits.
Needs disk_of_solutions(const Plan& plan, const Structure& structure, Index solves) {
  const auto ports = static_cast<double>(structure.ports.size());
  const auto coefficients = static_cast<double>(structure.coefficients());
  const double number_bytes =
      complex_bytes / (plan.storage.precision == h5::Type::complex64 ? 2 : 1);
  double port_numbers = plan.storage.currents ? coefficients : 0;
  if (plan.storage.modes && number_bytes * ports * coefficients * solves > 2 * small_store_bytes &&
      plan.forecast.bytes <= plan.memory_limit_bytes) {
    const std::vector<double>& hertz = plan.request.frequencies.values_hz;
    port_numbers += static_cast<double>(RadiatingModes::least_size(
        structure, hertz[(hertz.size() - 1) / 2], plan.storage.mode_tolerance));
  }
  return {{Needs::port_store, solves * number_bytes * ports * port_numbers},
          {Needs::excitations,
           solves * number_bytes * coefficients * std::ssize(plan.request.excitations)},
          {Needs::ports, solves * complex_bytes * ports * ports}};
}

/// None where the samples take so little of the time that a larger basis would cost more.
Index borrowing_solves(const Plan& plan) {
  if (plan.saves_batches ||
      plan.forecast.sampling_flops < tuning::lending_from_share * plan.forecast.flops)
    return 0;
  const std::vector<double>& hertz = plan.request.frequencies.values_hz;
  std::vector<Index> all(hertz.size());
  std::iota(all.begin(), all.end(), 0);
  const Index lenders = std::ssize(Lending(hertz, plan.solver.tolerance).first_of(all, 2));
  return std::max<Index>(0, plan.solves - lenders);
}

/// A limit that the cell passes is named with the case.
Forecast forecast_of(const Case& input, const Structure& cell, const SolverOptions& options,
                     Index points) {
  try {
    return forecast_cell(cell, input.request.frequencies.values_hz.back(), options, points);
  } catch (const InputError& error) {
    throw InputError(input.model.arrays.front().where, error.what());
  }
}

void plan_infinite(Plan& plan, const Case& input, const Structure& cell) {
  complete_cell_request(plan.request, cell, plan.array_names, input.name);
  const Index count = std::ssize(plan.request.frequencies.values_hz),
              points = cell_point_count(plan.request);
  if (const auto sweep = plan.request.frequencies.sweep_tolerance)
    plan.solver.tolerance = std::max(min_tolerance, std::min(plan.solver.tolerance, *sweep / 2));
  plan.solver.method = Method::automatic;
  plan.solver.memory_bytes = plan.memory_limit_bytes;
  plan.solves = count;
  plan.forecast = forecast_of(input, cell, plan.solver, points);
  plan.memory = {{Needs::solver, plan.forecast.bytes}};
  plan.spare_bytes = plan.memory_limit_bytes / 2;
  constexpr double point_bytes = 1000;  // in the tables and results.h5, for each port
  plan.disk = {
      {Needs::scans, point_bytes * count * points * std::max<Index>(1, std::ssize(cell.ports))}};
}

}  // namespace

void require_near_fields(const Request& request, const Structure& structure, double highest_hz) {
  const std::vector<FieldPoints>& fields = request.near_fields;
  for (const FieldPoints& own : fields)
    require_near_field(structure, highest_hz, own.points, own.where);
  if (fields.size() > 1)
    require_near_field(structure, highest_hz, all_points(fields), fields.back().where);
}

std::optional<Structure> twin_of(const Case& input, const Model& model, const Plan& plan) {
  if (!input.has_infinite_twin) return std::nullopt;
  Observer silent;
  Structure twin = build_structure(infinite_twin(model), silent);
  Request request = twin_request(plan.request);
  const std::string where = input.name + ": infinite_twin";
  if (twin.ports.empty())
    throw InputError(where, "the array's own cell has no port to compare. Remove this line.");
  const Index points = cell_point_count(request);
  complete_cell_request(request, twin, plan.array_names, where);
  require_fit(forecast_of(input, twin, plan.solver, points), plan.solver, where);
  return twin;
}

Plan plan_run(const Case& input, const Structure& structure, int local_ranks) {
  Plan plan{.request = input.request, .solver = input.solver};
  for (const ArraySpec& array : input.model.arrays) plan.array_names.push_back(array.name);
  plan.memory_limit_bytes = available_memory_bytes() / local_ranks;
  if (input.solver.memory_bytes > 0)
    plan.memory_limit_bytes = std::min(plan.memory_limit_bytes, input.solver.memory_bytes);
  require_visible_waves(plan.request, structure.stack, input.name);
  require_near_fields(plan.request, structure, plan.request.frequencies.values_hz.back());
  if (structure.periodicity) {
    plan_infinite(plan, input, structure);
    return plan;
  }
  check_request(plan.request, structure.ports, plan.array_names, input.name);
  add_default_excitation(plan.request, std::ssize(structure.ports));

  const Frequencies& frequencies = plan.request.frequencies;
  const Index count = std::ssize(frequencies.values_hz), ports = std::ssize(structure.ports);
  const Index pinned = std::ssize(frequencies.pinned);
  const bool adaptive = frequencies.sweep_tolerance.has_value();
  plan.solves = adaptive ? std::min(count, 25 + pinned) : count;
  if (adaptive) {
    plan.solver.tolerance =
        AdaptiveSweep::sample_tolerance(*frequencies.sweep_tolerance, plan.solver.tolerance);
  }
  plan.mirrors = mirrors_to_use(plan, structure);
  plan.solver.solved_ports = std::ssize(distinct_ports(plan.mirrors, ports));
  plan.right_hand_sides =
      *plan.solver.solved_ports +
      std::ranges::count_if(plan.request.excitations, &Excitation::is_plane_wave) +
      2 * plan.request.monostatic.size();
  plan.storage = port_storage(plan.request, structure, plan.solver.tolerance, plan.solves);

  const double sweep_s_bytes = adaptive ? complex_bytes * ports * ports : 0;
  const Needs samples{{Needs::sweep, 3 * sweep_s_bytes * plan.solves}};
  const Needs beside = memory_beside_solver(plan, structure) + samples;
  const Index least_solves =
      adaptive ? std::min(count, std::max(AdaptiveSweep::first_round, pinned)) : count;
  const OutputNeeds needs = output_needs(plan.request, structure, count, least_solves);
  Needs after = needs.memory + samples;
  if (adaptive)
    after =
        after + Needs{{Needs::sweep, sweep_s_bytes * AdaptiveSweep::most_modelled(ports, count)}};

  plan.solver.memory_bytes = std::max(1.0, plan.memory_limit_bytes - beside.bytes());
  plan.spare_bytes = plan.memory_limit_bytes - after.bytes();
  plan.forecast =
      forecast(structure, frequencies.values_hz.back(), plan.solver, plan.right_hand_sides);
  if (count > 1 && plan.forecast.bytes <= plan.solver.memory_bytes) {
    const Forecast lowest =
        forecast(structure, frequencies.values_hz.front(), plan.solver, plan.right_hand_sides);
    plan.forecast.bytes = std::max(plan.forecast.bytes, lowest.bytes);
  }
  plan.saves_batches = ports > most_held_ports || (plan.forecast.flops >= saved_from_flops &&
                                                   plan.solver.solved_ports > plan.forecast.batch);
  plan.borrowing_solves = borrowing_solves(plan);
  const Needs solving = beside + Needs{{Needs::solver, plan.forecast.bytes}};
  plan.memory = solving.bytes() > after.bytes() ? solving : after;
  plan.forecast.bytes = plan.memory.bytes();
  // The checkpoints stay until results.h5, with its copy of them, is published.
  plan.disk = needs.disk + disk_of_solutions(plan, structure, 2 * least_solves) +
              Needs{{Needs::solver, plan.forecast.spilled_bytes}};
  return plan;
}

void require_fit(const Plan& plan, Index ports, const std::string& case_name) {
  if (plan.memory.largest() != Needs::solver)
    return require_memory(plan.memory, plan.memory_limit_bytes, ports, case_name);
  SolverOptions whole = plan.solver;
  whole.memory_bytes = plan.memory_limit_bytes;
  require_fit(plan.forecast, whole, case_name);
}

}  // namespace ninefold
