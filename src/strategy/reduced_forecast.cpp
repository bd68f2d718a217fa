#include "core/batches.hpp"
#include "solvers/iterative/iteration.hpp"
#include "strategy/cost_model.hpp"
#include "strategy/sample_drives.hpp"
#include "tuning/cost_model.hpp"

namespace ninefold {
namespace {

using namespace tuning;

constexpr double entry_bytes = sizeof(Complex);

/// The phases of a route with a basis, one after the other.
class ReducedRoute {
 public:
  ReducedRoute(const Structure& structure, double frequency_hz, const Settings& settings,
               double memory_bytes)
      : structure_(structure),
        frequency_hz_(frequency_hz),
        settings_(settings),
        memory_bytes_(memory_bytes),
        columns_(static_cast<double>(structure.coefficients())),
        base_bytes_(program_bytes + 100 * columns_),
        full_(estimate_cost(structure, frequency_hz, Method::gmres, settings)),
        reduced_(reduced_cost(structure, wavenumber(frequency_hz), settings)) {}

  void sample_whole() {
    result_.route = Route::sampled_basis;
    full_.best_batch = SampleDrives(structure_).rows();
    full_.steps = sample_steps;
    add(full_.forecast(Method::gmres, full_.best_batch, Bounds::infinity), sampling_bytes_);
    result_.sampling_flops = result_.flops - full_.fill;
  }

  void sample(const Structure& excerpt) {
    result_.route = Route::excerpt_basis;
    constexpr Index rows = ExcerptDrives::rows;
    Cost own = estimate_cost(
        excerpt, frequency_hz_, Method::gmres,
        first_settings(excerpt, frequency_hz_, Method::gmres, settings_.excerpt_tolerance(), rows));
    own.best_batch = rows;
    own.row_bytes -= entry_bytes * (gmres_restart - own.steps) * excerpt.coefficients();
    add(own.forecast(Method::gmres, rows, Bounds::infinity), sampling_bytes_,
        full_.store_bytes + 100 * columns_);
    result_.sampling_flops = result_.flops;
    result_.flops += full_.fill;
  }

  void factorise(bool has_check) {
    const double bytes = base_bytes_ + reduced_.factorising_bytes;
    result_.is_lean =
        has_check && bytes + full_.store_bytes + reduced_.factor_bytes > memory_bytes_ / 2;
    result_.flops += reduced_.factorisation + (result_.is_lean ? full_.fill : 0);
    beside_bytes_ = bytes + (result_.is_lean ? 0 : full_.store_bytes);
    if (!has_check) return;
    const SampleDrives drives(structure_);
    const Index rows = drives.rows() - drives.fitting;
    Cost check =
        two_level(settings_.reduced_products(check_products * rows), check_products, check_vectors);
    if (settings_.reduced.rounding > 0) {
      check.solving_bytes *= graded_check;
      check.row_bytes *= graded_check;
    }
    check.best_batch = rows_within(most_check_bytes, structure_.coefficients());
    add(check.forecast(Method::gmres, rows, Bounds::infinity), beside_bytes_,
        result_.is_lean ? 0 : reduced_.spectra_bytes);
  }

  void solve_ports(Index ports) {
    Cost cost = reduced_;
    cost.factorisation = cost.factorising_bytes = 0;
    cost.solving_bytes += base_bytes_ + cost.spectra_bytes +
                          2 * std::min(expanded_bytes, entry_bytes * ports * columns_);
    result_.batch = add_batches(cost, ports, least_reduced_batch);
  }

  /// After ports the matrix is filled again. A random current tries the preconditioner.
  void solve_waves(Index waves, bool after_ports) {
    result_.wave_batch = add_batches(
        two_level(settings_.products, two_level_products, gmres_restart + 3), waves + 1, 1);
    if (after_ports) result_.flops += full_.fill;
  }

  /// The factors get what the rest leaves of the memory, but never less than their small boxes
  /// need.
  [[nodiscard]] Forecast finish() {
    result_.most_factor_bytes =
        std::max(memory_bytes_ - beside_bytes_, std::min(reduced_.factor_bytes, least_held_bytes));
    const double held_bytes = std::min(reduced_.factor_bytes, result_.most_factor_bytes);
    result_.spilled_bytes = reduced_.factor_bytes - held_bytes;
    result_.bytes = std::max(sampling_bytes_, beside_bytes_ + held_bytes);
    return result_;
  }

 private:
  void add(const Forecast& phase, double& peak_bytes, double held_bytes = 0) {
    result_.flops += phase.flops;
    peak_bytes = std::max(peak_bytes, phase.bytes + held_bytes);
  }

  /// Returns the batch. It may take memory from the factors to have its `least` rows, and any that
  /// they must leave to another phase.
  Index add_batches(const Cost& cost, Index rows, Index least) {
    const double least_bytes =
        cost.forecast(Method::direct, std::min(rows, least), Bounds::infinity).bytes;
    const double spilling_bytes =
        std::min(std::max(beside_bytes_, least_bytes),
                 memory_bytes_ - std::min(reduced_.factor_bytes, least_held_bytes));
    const Forecast phase = cost.forecast(
        Method::direct, rows, std::max(memory_bytes_ - reduced_.factor_bytes, spilling_bytes));
    add(phase, beside_bytes_);
    return phase.batch;
  }

  /// GMRES with the reduced factors in place of the full system's. Each row takes so many
  /// `products`, and holds so many `vectors`.
  [[nodiscard]] Cost two_level(const System::Products& kind, double products,
                               double vectors) const {
    Settings own = settings_;
    own.products = kind;
    own.skeleton = settings_.local_skeleton();
    Cost cost = estimate_cost(structure_, frequency_hz_, Method::gmres, own);
    // Its local factors are those of the half functions, which a box keeps along its sides.
    const double halves =
        static_cast<double>(structure_.dofs.joints.size()) / structure_.parts.size();
    double local_bytes = entry_bytes * local_copies * square(halves) * structure_.parts.size();
    if (settings_.has_narrow_cells) {
      cost.factorising_bytes += reduced_.store_bytes;
      local_bytes += cost.factor_bytes;
    } else {
      cost.factorisation = local_flops * local_bytes;
      cost.factorising_bytes = 0;
    }
    cost.fill = 0;
    cost.step = cost.product + reduced_.step / 2;
    cost.steps = products;
    cost.solving_bytes =
        base_bytes_ + cost.store_bytes + cost.spectra_bytes + local_bytes + reduced_.store_bytes;
    cost.row_bytes -= entry_bytes * (gmres_restart + 3 - vectors) * columns_;
    return cost;
  }

  const Structure& structure_;
  double frequency_hz_;
  const Settings& settings_;
  double memory_bytes_, columns_, base_bytes_;
  Cost full_, reduced_;
  Forecast result_{Method::direct};
  double sampling_bytes_ = 0;
  double beside_bytes_ = 0;  ///< the most that any phase holds beside the reduced factors
};

}  // namespace

Forecast reduced_forecast(const Structure& structure, double frequency_hz, const Settings& settings,
                          Index ports, Index waves, double memory_bytes, const Structure* excerpt) {
  ReducedRoute route(structure, frequency_hz, settings, planned_share * memory_bytes);
  excerpt != nullptr ? route.sample(*excerpt) : route.sample_whole();
  route.factorise(excerpt != nullptr && ports > 0);
  if (ports > 0) route.solve_ports(ports);
  if (waves > 0) route.solve_waves(waves, ports > 0);
  return route.finish();
}

}  // namespace ninefold
