#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "analysis/radiating_modes.hpp"
#include "files/results/hdf5.hpp"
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
  Matrix s;
  Matrix currents;  ///< a row for each excitation
  /// rE [V] back along each monostatic direction. Received and sent are theta and theta, theta and
  /// phi, phi and theta, phi and phi.
  Matrix monostatic;
  std::vector<double> port_dissipated_w;  ///< when each port alone is driven
  SolveStatistics statistics;
  std::vector<std::string> warnings;
};

void store_modes(const h5::Group& group, const RadiatingModes& modes, double tolerance);
[[nodiscard]] std::unique_ptr<RadiatingModes> load_modes(const h5::Group& group,
                                                         const Structure& structure,
                                                         double frequency_hz);

class StoredSolution {
 public:
  /// The structure must outlive this. Its buffers together keep within about `spare_bytes`.
  StoredSolution(h5::Group group, const Structure& structure, double spare_bytes);

  [[nodiscard]] const Structure& structure() const { return *structure_; }
  [[nodiscard]] double frequency_hz() const { return frequency_hz_; }
  /// About the size of its largest buffers.
  [[nodiscard]] double work_bytes() const { return work_bytes_; }
  /// Of its currents and amplitudes, and so of what is worth storing of a pattern.
  [[nodiscard]] h5::Type precision() const { return group_.dataset("currents").type(); }
  [[nodiscard]] Matrix s() const;
  [[nodiscard]] SolveStatistics statistics() const;
  [[nodiscard]] std::vector<std::string> warnings() const;
  [[nodiscard]] Matrix monostatic() const;
  [[nodiscard]] std::vector<double> port_dissipated_w() const;
  /// Of the excitations of the run that solved it.
  [[nodiscard]] Matrix excitation_currents(Index first, Index count) const;
  [[nodiscard]] Solved all() const;

  [[nodiscard]] bool has_port_currents() const { return group_.has("port_currents"); }
  [[nodiscard]] bool has_port_patterns() const { return has_modes_ || has_port_currents(); }

  /// For incident waves [sqrt(W)] with a row for each excitation and a column for each port. These
  /// throw InputError if what they need of the ports was not stored.
  [[nodiscard]] Matrix currents(ConstMatrixView waves) const;
  /// Their fields in all directions, a batch of rows at a time.
  void far_fields(ConstMatrixView waves, std::span<const Direction> directions,
                  const std::function<void(Index first_row, const FarFields&)>& receive) const;

  /// The power [W] of each row over the whole sphere; undefined beyond `max_sphere_order`.
  [[nodiscard]] std::vector<double> radiated_power(ConstMatrixView waves) const;

  /// A far field is linear in its sources: mode amplitudes where there are modes, else currents.
  [[nodiscard]] Matrix sources_of_waves(ConstMatrixView waves) const;
  [[nodiscard]] Matrix sources_of_currents(ConstMatrixView currents) const;
  [[nodiscard]] FarFields radiate(ConstMatrixView sources,
                                  std::span<const Direction> directions) const;

  /// The pattern of every port with 1 W incident, in blocks whose directions are a multiple of
  /// `step`.
  using PatternBlock =
      std::function<void(Index first_port, Index first_direction, const FarFields&)>;
  void port_patterns(std::span<const Direction> directions, Index step,
                     const PatternBlock& receive) const;

 private:
  friend class SolutionWriter;
  using Radiator = std::function<FarFields(ConstMatrixView sources)>;
  [[nodiscard]] const RadiatingModes& modes() const;
  [[nodiscard]] Radiator radiator(std::span<const Direction> directions) const;
  [[nodiscard]] Index directions_at_once() const;
  [[nodiscard]] h5::Dataset port_rows(bool amplitudes) const;
  [[nodiscard]] Matrix combine(const h5::Dataset& rows, ConstMatrixView waves) const;

  h5::Group group_;
  const Structure* structure_;
  double frequency_hz_, work_bytes_;
  Index ports_;
  bool has_modes_;
  mutable std::shared_ptr<const RadiatingModes> modes_;  ///< read when first needed
};

class SolutionWriter {
 public:
  /// The most that it holds of mode amplitudes.
  static constexpr double buffer_bytes = 64e6;

  /// `modes` is null unless `storage` has them, and must outlive this.
  SolutionWriter(h5::Group group, const Structure& structure, double frequency_hz,
                 const PortStorage& storage, const RadiatingModes* modes);

  /// Row i is port `first` + i with 1 W incident.
  void add_ports(Index first, ConstMatrixView currents) const;
  /// From a solution with the same modes.
  void copy_ports(const StoredSolution& from, Index first, Index count) const;
  void finish(const Solved& solved) const;

 private:
  h5::Group group_;
  PortStorage storage_;
  const RadiatingModes* modes_;
  h5::Dataset currents_, amplitudes_;
};

/// How many rows of complex numbers fit in some bytes; at least one.
[[nodiscard]] inline Index rows_within(double bytes, Index row_size) {
  return std::max<Index>(
      1, static_cast<Index>(bytes / sizeof(Complex) / std::max<Index>(1, row_size)));
}

}  // namespace ninefold
