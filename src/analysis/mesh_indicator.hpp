#pragma once

#include "lattice/grader.hpp"
#include "lattice/structure.hpp"

namespace ninefold {

/// How far a solution's reaction v^T x may be from that on an ever finer mesh, and where that
/// arises. RWG functions hold charge, and current along an edge, piecewise constant. The energy
/// that this loses follows from their jumps between triangles, and from their size beside a rim or
/// a crease. To it is added the work of moving flat triangles onto their curved surface. With
/// bodies, each medium adds that of its electric and its magnetic currents.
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
    int medium = Face::air;
    double sign = 1;  ///< of the other's direction along the edge
    double smooth = 0, curved = 0, jump = 0, singular = 0;
    double magnetic_share = 1;  ///< of `singular`, for the energy that H stores
  };
  /// How singular E and H are at an edge. The rim of metal has 1.
  struct Strength {
    double electric = 0, magnetic = 0;
    bool is_sharp = false;
  };

  [[nodiscard]] const Mesh& mesh_of(Wing wing) const {
    return structure_.component_of(structure_.parts[wing.part]).mesh;
  }
  [[nodiscard]] Face face_of(Wing wing) const { return mesh_of(wing).face(wing.corner / 3); }
  /// `shared` has the corners of each component's shared edges, by each of them.
  void add_joints(const std::vector<std::map<int, std::vector<int>>>& shared);
  [[nodiscard]] Strength strength_of(std::span<const Wing> wings) const;
  void add_terms(std::span<const Wing> wings, std::vector<Term>& terms) const;
  /// For the wings that border one medium.
  void add_terms(std::span<const Wing> wings, int medium, Strength strength,
                 std::vector<Term>& terms) const;
  /// For the triangles that touch a wing's rim or crease, by its edge or by one end.
  void add_singular_terms(Wing wing, int medium, Strength strength, std::vector<Term>& terms) const;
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
