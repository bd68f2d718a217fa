#include "files/results/stored_cell.hpp"

#include "files/results/stored_bodies.hpp"

namespace ninefold {
namespace {

/// The matrices of all points, which have one shape, along a first axis.
void put_stack(const h5::Group& group, const std::string& name,
               const std::vector<CellResponse>& set, Matrix CellResponse::* member) {
  const Matrix& first = set.front().*member;
  Matrix rows(std::ssize(set), first.size());
  for (Index point = 0; point < rows.rows(); ++point) {
    for (Index i = 0; i < rows.cols(); ++i)
      rows(point, i) = (set[point].*member)(i / first.cols(), i % first.cols());
  }
  group.add(name, h5::Type::complex128, {rows.rows(), first.rows(), first.cols()}).write(0, rows);
}

void get_stack(const h5::Group& group, const std::string& name, std::vector<CellResponse>& set,
               Matrix CellResponse::* member) {
  const h5::Dataset data = group.dataset(name, std::ssize(set));
  group.require(data.shape().size() == 3, name);
  const Matrix all = data.read_as_columns(0, std::ssize(set));
  const Index rows = data.shape()[1], cols = data.shape()[2];
  for (Index point = 0; point < all.cols(); ++point)
    set[point].*member = transposed(ConstMatrixView{all.column(point), cols, rows, cols});
}

void store_set(const h5::Group& group, const std::vector<CellResponse>& set) {
  put_stack(group, "drives", set, &CellResponse::drives);
  put_stack(group, "s", set, &CellResponse::s);
  std::vector<int> onsets, modes;
  std::vector<double> losses, angles;
  std::vector<const Losses*> rows;
  for (const CellResponse& point : set) {
    for (const auto& [order, towards] : point.waves) {
      modes.insert(modes.end(), {static_cast<int>(onsets.size()), order.x, order.y});
      angles.insert(angles.end(), {degrees(towards.theta_rad), degrees(towards.phi_rad)});
    }
    for (const Losses& own : point.losses) {
      losses.insert(losses.end(),
                    {own.surface_waves_w, own.dielectric_w, own.metal_w, own.loads_w});
      rows.push_back(&own);
    }
    onsets.push_back(point.is_at_onset ? 1 : 0);
  }
  group.put("at_onset", onsets);
  group.put("losses_w", losses, 4);
  store_body_losses(group, rows);
  group.put("modes", modes, 3);
  group.put("mode_angles_deg", angles, 2);
  const Index sources = set.front().drives.rows();
  Matrix amplitudes(std::ssize(angles) / 2, 2 * sources);
  for (Index row = 0; const CellResponse& point : set) {
    for (Index wave = 0; wave < std::ssize(point.waves); ++wave, ++row) {
      for (Index i = 0; i < amplitudes.cols(); ++i)
        amplitudes(row, i) = point.amplitudes(2 * wave + i / sources, i % sources);
    }
  }
  group.add("mode_amplitudes", h5::Type::complex128, {amplitudes.rows(), 2, sources})
      .write(0, amplitudes);
}

}  // namespace

void store_cell(const h5::Group& group, const SolvedCell& solved) {
  group.set_number("error_estimate", solved.error_estimate);
  if (solved.sweep_error) group.set_number("sweep_error_estimate", *solved.sweep_error);
  std::vector<int> numbers = solved.port_indices;
  for (int& number : numbers) ++number;
  group.put("cell_port", numbers);
  for (std::size_t set = 0; set < solved.sets.size(); ++set)
    store_set(group.add_group(std::to_string(set)), solved.sets[set]);
}

std::vector<CellResponse> StoredCell::set(Index number, Index points) const {
  const h5::Group group = group_.group(std::to_string(number));
  const auto onsets = group.get<int>("at_onset", points);
  std::vector<CellResponse> set(points);
  get_stack(group, "drives", set, &CellResponse::drives);
  get_stack(group, "s", set, &CellResponse::s);
  const Index sources = set.front().drives.rows(), drives = set.front().drives.cols();
  group.require(sources > 0 && drives > 0 && set.front().s.cols() == sources &&
                    set.front().s.rows() == std::ssize(port_indices()),
                "s");
  const auto losses = group.get<double>("losses_w", points * drives, 4);
  const auto modes = group.get<int>("modes", -1, 3);
  const Index count = std::ssize(modes) / 3;
  const auto angles = group.get<double>("mode_angles_deg", count, 2);
  const Matrix amplitudes =
      group.dataset("mode_amplitudes", count, 2 * sources).read_as_columns(0, count);
  std::vector<Losses*> rows;
  for (Index point = 0, row = 0; point < points; ++point) {
    CellResponse& own = set[point];
    own.is_at_onset = onsets[point] != 0;
    for (const double* next = &losses[4 * drives * point]; std::ssize(own.losses) < drives;
         next += 4)
      own.losses.push_back({next[0], next[1], next[2], next[3]});
    for (Losses& drive : own.losses) rows.push_back(&drive);
    const Index first = row;
    for (; row < count && modes[3 * row] == point; ++row) {
      own.waves.push_back({{modes[3 * row + 1], modes[3 * row + 2]},
                           {radians(angles[2 * row]), radians(angles[2 * row + 1])}});
    }
    own.amplitudes =
        transposed(ConstMatrixView{amplitudes.column(first), sources, 2 * (row - first), sources});
  }
  load_body_losses(group, rows);
  return set;
}

std::vector<int> StoredCell::port_indices() const {
  std::vector<int> indices = group_.get<int>("cell_port");
  for (int& index : indices) --index;
  return indices;
}

std::optional<double> StoredCell::sweep_error() const {
  if (!group_.has_attribute("sweep_error_estimate")) return std::nullopt;
  return group_.number("sweep_error_estimate");
}

}  // namespace ninefold
