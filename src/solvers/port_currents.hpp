#pragma once

#include <functional>
#include <span>
#include <variant>

#include "lattice/symmetry.hpp"
#include "solvers/reduced/characteristic_basis.hpp"

namespace ninefold {

/// The currents of some ports with 1 W incident each, a row for each, in the form in which they
/// were solved. All of them on every function would take several times the memory, and as long as
/// the solve. It refers to the solver's memory, and lasts until the next batch.
class PortCurrents {
 public:
  using Coefficients = std::variant<ConstMatrixView, View<const SingleComplex>>;

  /// The coefficients are those of the `basis`, if there is one.
  PortCurrents(const Structure& structure, std::span<const Index> ports, Coefficients coefficients,
               const CharacteristicBasis* basis = nullptr);

  [[nodiscard]] const std::vector<Index>& ports() const { return ports_; }
  [[nodiscard]] Index rows() const { return std::ssize(ports_); }

  /// These ports, and for each mirror their images that are not among the earlier ones.
  [[nodiscard]] std::vector<PortCurrents> with_images(std::span<const Mirror> mirrors) const;

  /// The ports' columns of S.
  [[nodiscard]] Matrix scattering() const;
  /// Some rows, on every function.
  [[nodiscard]] Matrix expanded(Index first, Index count) const;
  /// All rows so, some at a time: it visits the first row of each lot, and their currents.
  void for_expanded(const std::function<void(Index, ConstMatrixView)>& visit) const;
  /// The currents of incident waves at these ports, which have a column for each of all ports.
  [[nodiscard]] Matrix superposed(ConstMatrixView waves) const;
  /// Some rows, with each part's currents times a matrix of its component, part after part.
  [[nodiscard]] Matrix projected(Index first, Index count,
                                 const std::vector<RealMatrix>& maps) const;

 private:
  [[nodiscard]] const Structure& solved_structure() const {
    return basis_ != nullptr ? basis_->structure() : *structure_;
  }
  /// Some columns of the coefficients, for the rows from `first`, with their signs.
  void gather(Index first, Index first_column, MatrixView to) const;
  [[nodiscard]] Matrix expand(Matrix coefficients) const;

  const Structure* structure_;
  Coefficients coefficients_;
  const CharacteristicBasis* basis_;
  const Mirror* mirror_ = nullptr;
  std::vector<Index> ports_;
  std::vector<Index> sources_;  ///< for each port, its row of the coefficients
  std::vector<double> signs_;
};

}  // namespace ninefold
