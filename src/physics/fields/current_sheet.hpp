#pragma once

#include "lattice/structure.hpp"
#include "physics/fields/current_element.hpp"
#include "physics/layers/strata.hpp"
#include "quadrature/triangle_rules.hpp"
#include "tuning/field_model.hpp"

namespace ninefold {

/// The triangles of a component that radiate into one medium, or lie in one stratum, as elements
/// of current: by quadrature for a point near them, and on a Chebyshev grid for one afar.
class CurrentSheet {
 public:
  /// `strata` is null without layers. The component must outlive the sheets.
  [[nodiscard]] static std::vector<CurrentSheet> all_of(const Component& component,
                                                        const Stack& stack, const Strata* strata,
                                                        double k);
  int medium = Face::air, stratum = 0;

  /// The currents of one part. Each place has an element for each row of coefficients, and then
  /// one for each row's M / (j eta0) if the sheet has any.
  struct Loaded {
    Index width;                            ///< elements at each place
    std::vector<CurrentElement> on_grid;    ///< at its nodes
    std::vector<CurrentElement> triangles;  ///< 2 area J at the centroid, and area div J
  };
  [[nodiscard]] Loaded load(ConstMatrixView coefficients) const;

  /// Calls add(place, elements) for elements that give the sheet's field at a point.
  void visit(const Loaded& loaded, Vec3 point, const auto& add) const {
    if (!grid_.empty() && distance(bounds_, {point, point}) >= grid_from_m_) {
      for (Index i = 0; i < std::ssize(grid_); ++i)
        add(grid_[i], std::span(loaded.on_grid).subspan(i * loaded.width, loaded.width));
      return;
    }
    thread_local std::vector<CurrentElement> elements;
    elements.resize(loaded.width);
    for (Index t = 0; t < std::ssize(triangles_); ++t) {
      const Triangle triangle = mesh_->triangle(triangles_[t]);
      const CurrentElement* whole = &loaded.triangles[t * loaded.width];
      visit_rule(triangle, 1, point, [&, centroid = triangle.centroid()](Vec3 place, double share) {
        for (Index i = 0; i < loaded.width; ++i) {
          const auto& [current, divergence] = whole[i];
          for (int axis = 0; axis < 3; ++axis) {
            elements[i].current[axis] =
                share / 2 * (current[axis] + (place - centroid)[axis] * divergence);
          }
          elements[i].divergence = share * divergence;
        }
        add(place, std::span<const CurrentElement>(elements));
      });
    }
  }

 private:
  CurrentSheet(const Component& component, const Sheet& terms, double k);

  /// Calls take(place, share of the whole triangle), and halves the piece while it is too near.
  void visit_rule(const Triangle& piece, double share, Vec3 point, const auto& take) const {
    const double reach = radius_of(piece) * (1 / norm(point - piece.centroid()) + k_ / 3);
    constexpr double least_share = 1e-15;
    if (reach > tuning::field_fine_reach && share > least_share) {
      const int apex = std::ranges::max({0, 1, 2}, {}, [&](int i) { return piece.side(i); });
      const Vec3 left = piece[(apex + 1) % 3], right = piece[(apex + 2) % 3];
      for (const Vec3 end : {left, right})
        visit_rule({{piece[apex], end, (left + right) / 2}}, share / 2, point, take);
      return;
    }
    const TriangleRule& rule = reach < tuning::field_coarse_reach ? *coarse_ : *fine_;
    for (int i = 0; i < rule.count; ++i)
      take(piece[0] + offset_at(piece, rule.u[i], rule.v[i]), share * rule.weight[i]);
  }
  void make_grid(const Component& component);

  const Mesh* mesh_;
  double k_;  ///< the largest in the medium
  const TriangleRule *coarse_ = &triangle_rule(4), *fine_ = &triangle_rule(8);
  std::vector<std::vector<CornerTerm>> terms_;  ///< electric, and any magnetic
  std::vector<int> triangles_;
  Bounds bounds_;
  double grid_from_m_ = 0;
  std::vector<Vec3> grid_;           ///< empty where it would save nothing
  std::vector<RealMatrix> weights_;  ///< for each of `terms_`; see add_expansion_weights
};

}  // namespace ninefold
