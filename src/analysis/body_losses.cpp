#include "analysis/body_losses.hpp"

#include <fmt/format.h>

#include "analysis/losses.hpp"
#include "physics/bodies/body_integrator.hpp"
#include "strategy/body_product.hpp"
#include "tuning/cell_model.hpp"
#include "tuning/cutoffs.hpp"

namespace ninefold {
namespace {

/// So many pairs of triangles take a second or two; a body with more is worth leaving out.
constexpr double few_triangle_pairs = 2e6;

/// The pairs of triangles in the distinct blocks of each body's medium.
std::vector<double> triangle_pairs(const Structure& structure) {
  std::vector<double> pairs;
  for (const Body& body : structure.stack.bodies) {
    const int medium = static_cast<int>(pairs.size()) + 1;
    std::vector<double> counts;
    counts.reserve(structure.components.size());
    for (const Component& component : structure.components) {
      counts.push_back(static_cast<double>(std::ranges::count_if(
          component.mesh.faces, [&](const Face& face) { return face.borders(medium); })));
    }
    double& sum = pairs.emplace_back();
    for_each_coupling(structure, [&](const Coupling& coupling) {
      if (couples(body, coupling.offset)) sum += counts[coupling.row] * counts[coupling.column];
    });
    if (structure.periodicity && body.runs[0]) sum *= 5;  // the blocks of the nine nearest copies
  }
  return pairs;
}

}  // namespace

BodyLosses::BodyLosses(const Structure& structure, double frequency_hz, double tolerance,
                       bool can_close) {
  if (structure.stack.bodies.empty()) return;
  const std::vector<double> pairs = triangle_pairs(structure);
  const auto dearest = std::ranges::max_element(pairs);
  products_.resize(pairs.size());
  for (int body = 0; body < std::ssize(pairs); ++body) {
    if (can_close && body == dearest - pairs.begin() && *dearest > few_triangle_pairs) continue;
    products_[body] = body_product(structure, frequency_hz, tolerance, body + 1);
  }
}

BodyLosses::~BodyLosses() = default;

void BodyLosses::find(ConstMatrixView currents, std::span<Losses> losses) const {
  for (Losses& own : losses) own.bodies_w.assign(products_.size(), undefined);
  for (std::size_t body = 0; body < products_.size(); ++body) {
    if (!products_[body]) continue;
    const Matrix voltages = (*products_[body])(currents);
    for (Index row = 0; const double power_w : delivered_power(voltages, currents))
      losses[row++].bodies_w[body] = power_w;
  }
}

/// The cell's equations with one medium alone.
struct CellBodyLosses::Part {
  NearCopies copies;
  FarCopies far;
  NearBlocks near;
  CellSystem system;

  Part(const Structure& cell, int medium, double frequency_hz, double tolerance, Index points)
      : copies(cell, points),
        far(cell, copies, wavenumber(frequency_hz),
            std::max(tuning::least_rest_accuracy, tuning::rest_accuracy * tolerance), medium),
        system(cell, frequency_hz, copies, near, far) {
    if (!cell.stack.medium(medium).runs[0]) copies.offsets.resize(1);
    const double quadrature =
        std::min(tuning::quadrature_per_tolerance * tolerance, tuning::loosest_fill);
    Observer silent;
    near = fill_near_blocks(*medium_blocks(cell, frequency_hz, quadrature, medium), copies, silent);
  }
};

CellBodyLosses::CellBodyLosses(const Structure& cell, double frequency_hz, double tolerance,
                               Index points) {
  const std::vector<double> pairs = triangle_pairs(cell);
  parts_.resize(pairs.size());
  for (int body = 0; body < std::ssize(pairs); ++body) {
    if (body != std::ranges::max_element(pairs) - pairs.begin())
      parts_[body] = std::make_unique<Part>(cell, body + 1, frequency_hz, tolerance, points);
  }
}

CellBodyLosses::~CellBodyLosses() = default;

void CellBodyLosses::find(const CellPoint& point, ConstMatrixView currents,
                          std::span<Losses> losses) const {
  for (Losses& own : losses) own.bodies_w.assign(parts_.size(), undefined);
  if (!needs_currents()) return;
  // In this basis a drive's currents are one column plus j times the next.
  const RealMatrix basis = transposed(as_real(currents));
  for (std::size_t body = 0; body < parts_.size(); ++body) {
    if (!parts_[body]) continue;
    const Part& part = *parts_[body];
    const Matrix z = part.system.in_basis(basis, projected(part.near, basis)).impedances(point);
    for (Index i = 0; Losses & own : losses) {
      own.bodies_w[body] =
          (std::real(z(i, i) + z(i + 1, i + 1)) - std::imag(z(i, i + 1) - z(i + 1, i))) / 2;
      i += 2;
    }
  }
}

void warn_of_leaks(const Stack& stack, const Losses& losses, double entering_w,
                   Observer& observer) {
  constexpr double most_share = 0.05;
  for (std::size_t body = 0; body < losses.bodies_w.size(); ++body) {
    if (!stack.bodies[body].is_lossless() || !(losses.bodies_w[body] > most_share * entering_w))
      continue;
    observer.warning(fmt::format(
        "the body \"{}\" is lossless, yet takes more than {:g} % of the power. That is an error of "
        "the mesh, and lowers gain and efficiency. Refine the mesh, or give [mesh] a tolerance.",
        stack.bodies[body].name, 100 * most_share));
  }
}

}  // namespace ninefold
