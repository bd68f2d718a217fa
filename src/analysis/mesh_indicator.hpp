#pragma once

#include "lattice/grader.hpp"
#include "lattice/structure.hpp"

namespace ninefold {

/// How far a solution's reaction v^T x may be from that on an ever finer mesh, and where that
/// arises. RWG functions hold charge, and current along an edge, piecewise constant. The energy
/// that this loses follows from their jumps between triangles, and from their size beside a rim or
/// a crease. To it is added the work of moving flat triangles onto their curved surface.
class MeshIndicator {
 public:
  /// The structure is built from the model, and both must outlive this.
  MeshIndicator(const Model& model, const Structure& structure);

  /// For each row of currents, its `scale` times the energy [W] that the mesh loses. Each of any
  /// `errors` is raised to the most that a row has there, in all parts together. An infinite
  /// array's currents have a `bloch` vector.
  [[nodiscard]] std::vector<double> operator()(double frequency_hz, ConstMatrixView currents,
                                               std::span<const double> scales,
                                               std::vector<TemplateErrors>* errors = nullptr,
                                               Vec3 bloch = {}) const;

 private:
  /// A triangle of a part, and its corner that faces an edge.
  struct Wing {
    int part, corner;
    Site step;  ///< to its copy, in an infinite array
  };
  /// The weights [m^3] of a wing's own charge and current, of their jumps to another wing's, and of
  /// that other's own. All count for the first wing.
  struct Term {
    Wing wing, other;
    double sign = 1;  ///< of the other's direction along the edge
    double smooth = 0, curved = 0, jump = 0, singular = 0;
  };
  /// div J [A/m^2] of each triangle of a part, and J [A/m] along the middle of each corner's edge.
  struct Densities {
    std::vector<Complex> charge, along;
  };

  void add_terms(std::span<const Wing> wings, std::vector<Term>& terms) const;
  /// For the triangles that touch a wing's rim or crease, by its edge or by one end.
  void add_singular_terms(Wing wing, double strength, std::vector<Term>& terms) const;
  [[nodiscard]] Densities densities(const Part& part, ConstMatrixView currents, Index row) const;
  /// For each component.
  [[nodiscard]] std::vector<TemplateErrors> of_row(double k, ConstMatrixView currents, Index row,
                                                   Vec3 bloch) const;

  const Model& model_;
  const Structure& structure_;
  std::vector<std::vector<std::vector<int>>> corners_at_;  ///< each vertex of each component
  std::vector<std::vector<Term>> inner_;  ///< of the edges that a component's first part has alone
  std::vector<Term> shared_;              ///< of all joints
};

}  // namespace ninefold
