#include "analysis/superposition.hpp"

#include "analysis/beam.hpp"
#include "analysis/surface_wave_power.hpp"
#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

void copy_block(const FarFields& block, FarFields& all, Index row, Index col) {
  copy(block.theta.view(),
       all.theta.view().block(row, col, block.theta.rows(), block.theta.cols()));
  copy(block.phi.view(), all.phi.view().block(row, col, block.phi.rows(), block.phi.cols()));
}

}  // namespace

Superposition::Superposition(PortSolutions ports, double spare_bytes)
    : ports_(std::move(ports)), grid_(bounds_of(structure()), frequency_hz(), structure().stack) {
  // Batches of few rows make slow products, so a large structure gets larger buffers.
  constexpr double ample_bytes = 256e6, ample_rows = 128;
  const double row_bytes = static_cast<double>(structure().coefficients()) * sizeof(Complex);
  work_bytes_ = std::clamp(spare_bytes / 4, 1e6, std::max(ample_bytes, ample_rows * row_bytes));
}

Matrix Superposition::sum(const PortRows& rows, ConstMatrixView waves) const {
  if (!rows.get) {
    throw InputError("",
                     "this needs the currents of every port, which the run did not keep. Run the "
                     "case again with port_currents = true under [store].");
  }
  if (waves.cols != std::ssize(structure().ports))
    throw InputError("", "there must be one weight for each port.");
  Matrix result(waves.rows, rows.row_size);
  for_batches(
      waves.cols, rows_within(work_bytes_ / 8, rows.row_size), [&](Index first, Index size) {
        const Matrix weights(waves.columns(first, size));
        if (std::count(weights.data(), weights.data() + weights.size(), 0.0) == weights.size())
          return;
        multiply<Complex>(1, weights, Op::none, rows.get(first, size, Op::transpose), Op::transpose,
                          1, result.view());
      });
  return result;
}

Matrix Superposition::sources_of_currents(ConstMatrixView currents) const {
  return ports_.modes ? ports_.modes->amplitudes(currents) : Matrix(currents);
}

Index Superposition::waves_at_once(Index directions) const {
  return rows_within(work_bytes_, 2 * source_rows().row_size + 4 * directions);
}

FarFields Superposition::far_fields(ConstMatrixView waves,
                                    std::span<const Direction> directions) const {
  FarFields all{{waves.rows, std::ssize(directions)}, {waves.rows, std::ssize(directions)}};
  for_batches(waves.rows, waves_at_once(std::ssize(directions)), [&](Index first, Index size) {
    copy_block(radiate(sources_of_waves(waves.rows_from(first, size)), directions), all, first, 0);
  });
  return all;
}

std::vector<double> Superposition::radiated_power(ConstMatrixView waves) const {
  std::vector<double> power_w(waves.rows, undefined);
  for_batches(waves.rows, waves_at_once(sphere_samples()), [&](Index first, Index size) {
    visit_spheres(sources_of_waves(waves.rows_from(first, size)),
                  [&](Index row, const SpherePattern& pattern) {
                    power_w[first + row] = pattern.radiated_power();
                  });
  });
  return power_w;
}

std::vector<double> Superposition::surface_wave_power(ConstMatrixView sources) const {
  return ninefold::surface_wave_power(
      structure(), frequency_hz(), sources,
      ports_.modes ? std::span(ports_.modes->bases()) : std::span<const RealMatrix>());
}

Index Superposition::sphere_samples() const {
  return grid_.order() > SphereGrid::max_order ? 0 : grid_.sample_count();
}

void Superposition::visit_spheres(
    ConstMatrixView sources,
    const std::function<void(Index row, const SpherePattern&)>& visit) const {
  if (sphere_samples() == 0) return;
  const FarFields samples = radiate(sources, grid_.sample_directions());
  parallel_for(sources.rows, [&](Index row) { visit(row, SpherePattern(grid_, samples, row)); });
}

Superposition::Radiator Superposition::radiator(std::span<const Direction> directions) const {
  if (!ports_.modes) {
    return [this, directions](ConstMatrixView sources) {
      return ninefold::far_fields(structure(), frequency_hz(), sources, directions);
    };
  }
  const auto evaluator = std::make_shared<RadiatingModes::Evaluator>(*ports_.modes, directions);
  return [evaluator](ConstMatrixView sources) { return (*evaluator)(sources); };
}

Index Superposition::directions_at_once() const {
  // An evaluator holds the two field components of each distinct mode in each direction.
  Index fields = 32;
  if (ports_.modes) {
    for (const RealMatrix& basis : ports_.modes->bases()) fields += 2 * basis.cols();
  }
  return rows_within(1.5 * work_bytes_, fields);
}

FarFields Superposition::radiate(ConstMatrixView sources,
                                 std::span<const Direction> directions) const {
  FarFields all{{sources.rows, std::ssize(directions)}, {sources.rows, std::ssize(directions)}};
  for_batches(std::ssize(directions), directions_at_once(), [&](Index first, Index size) {
    copy_block(radiator(directions.subspan(first, size))(sources), all, 0, first);
  });
  return all;
}

void Superposition::port_patterns(std::span<const Direction> directions, Index step,
                                  const PatternBlock& receive) const {
  const PortRows& rows = source_rows();
  const Index span = std::max<Index>(1, directions_at_once() / step) * step;
  for_batches(std::ssize(directions), span, [&](Index first_direction, Index size) {
    const Radiator fields_of = radiator(directions.subspan(first_direction, size));
    const Index batch = rows_within(work_bytes_ / 2, 2 * (rows.row_size + size));
    for_batches(std::ssize(structure().ports), batch, [&](Index port, Index count) {
      receive(port, first_direction, fields_of(rows.get(port, count, Op::none)));
    });
  });
}

}  // namespace ninefold
