#pragma once

#include "analysis/superposition.hpp"
#include "files/results/stored_cell.hpp"
#include "strategy/frequency_solver.hpp"

/// One solved frequency, as a checkpoint and results.h5 hold it. What grows with the ports times
/// the unknowns passes through memory in batches only.
namespace ninefold {

/// What is kept of each port's currents.
struct PortStorage {
  bool currents = false;
  bool modes = false;  ///< the amplitudes of the radiating modes
  double mode_tolerance = 0;
  h5::Type precision = h5::Type::complex64;
};

/// The rest of a solution. Solutions for parts of the ports add up to the whole one.
struct Solved {
  Matrix s;         ///< the columns of those ports
  Matrix currents;  ///< a row for each excitation
  /// rE [V] back along each monostatic direction. Received and sent are theta and theta, theta and
  /// phi, phi and theta, phi and phi.
  Matrix monostatic;
  std::vector<double> port_dissipated_w;  ///< when each port alone is driven
  SolveStatistics statistics;
  std::vector<std::string> warnings;
  double mesh_indicator = 0;  ///< the largest of a MeshIndicator; 0 where none was taken
};

/// As the group `modes`, if there are any.
void store_modes(const h5::Group& group, const std::optional<RadiatingModes>& modes);
[[nodiscard]] std::optional<RadiatingModes> load_modes(const h5::Group& group,
                                                       const Structure& structure,
                                                       double frequency_hz);

/// The dataset of a solution that has only some of the ports.
inline constexpr const char* port_list_name = "solved_ports";

class StoredSolution {
 public:
  /// The structure must outlive this.
  StoredSolution(h5::Group group, const Structure& structure)
      : group_(std::move(group)), structure_(&structure), ports_(std::ssize(structure.ports)) {}

  /// Of its currents and amplitudes, and so of what is worth storing of a pattern.
  [[nodiscard]] h5::Type precision() const { return group_.dataset("currents").type(); }
  [[nodiscard]] Matrix s() const { return group_.get_matrix("s", ports_, ports_); }
  /// Format version 1 has no iterations, and its residual is NaN.
  [[nodiscard]] SolveStatistics statistics() const;
  [[nodiscard]] std::vector<std::string> warnings() const { return group_.get_texts("warnings"); }
  [[nodiscard]] double mesh_indicator() const {
    return group_.has_attribute("mesh_indicator") ? group_.number("mesh_indicator") : 0;
  }
  [[nodiscard]] Matrix monostatic() const;
  [[nodiscard]] std::vector<double> port_dissipated_w() const;
  /// Of the excitations of the run that solved it.
  [[nodiscard]] Matrix excitation_currents(Index first, Index count) const;
  [[nodiscard]] Solved all() const;
  /// See SolutionWriter::add_port_list.
  [[nodiscard]] std::vector<Index> port_list() const;

  /// Of an infinite array, or of a finite one's twin.
  [[nodiscard]] bool has_cell() const { return group_.has("infinite"); }
  [[nodiscard]] StoredCell cell() const { return StoredCell(group_.group("infinite")); }
  /// False where an infinite array's near blocks were interpolated.
  [[nodiscard]] bool is_filled() const { return !structure_->periodicity || !cell().sweep_error(); }

  [[nodiscard]] bool has_port_currents() const { return group_.has("port_currents"); }
  [[nodiscard]] bool has_port_patterns() const {
    return group_.has("modes") || has_port_currents();
  }
  /// Its rows are read when they are asked for.
  [[nodiscard]] PortSolutions ports() const;

 private:
  friend class SolutionWriter;

  h5::Group group_;
  const Structure* structure_;
  Index ports_;
};

class SolutionWriter {
 public:
  /// The most that it holds of mode amplitudes.
  static constexpr double buffer_bytes = 64e6;

  /// `modes` is empty unless `storage` has them.
  SolutionWriter(h5::Group group, const Structure& structure, double frequency_hz,
                 const PortStorage& storage, const std::optional<RadiatingModes>& modes);

  /// Row i is `ports[i]` with 1 W incident. Each is for a storage that has them.
  void add_currents(std::span<const Index> ports, ConstMatrixView rows) const {
    currents_.write(ports, rows);
  }
  void add_amplitudes(std::span<const Index> ports, ConstMatrixView rows) const {
    amplitudes_.write(ports, rows);
  }
  /// For a solution of only these ports, in the order of its columns of S.
  void add_port_list(const std::vector<Index>& ports) const { group_.put(port_list_name, ports); }
  /// From such a solution, with the same modes.
  void copy_ports(const StoredSolution& from) const;
  void add_cell(const SolvedCell& solved) const {
    store_cell(group_.add_group("infinite"), solved);
  }
  void finish(const Solved& solved) const;

 private:
  h5::Group group_;
  PortStorage storage_;
  h5::Dataset currents_, amplitudes_;
};

}  // namespace ninefold
