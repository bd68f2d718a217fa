#pragma once

#include "physics/layers/images.hpp"
#include "physics/layers/sommerfeld.hpp"

namespace ninefold {

/// The layered Green function from one stratum to another, for interpolation. Nodes crowd towards a
/// distance of 0, and towards the faces of a slab.
class GreenTable {
 public:
  /// `accuracy` is relative to the kernels of free space. Throws InputError if the table would be
  /// too large.
  GreenTable(const Strata& strata, int field, int source, double k, double accuracy);

  [[nodiscard]] const std::vector<Image>& images() const { return images_; }
  /// The whole function can be had from this distance on, seen from above,
  [[nodiscard]] double whole_from_m() const { return whole_from_m_; }
  /// and what the images leave of it up to this one.
  [[nodiscard]] double rest_to_m() const { return rest_to_m_; }

  /// Polynomial interpolation from a few consecutive nodes.
  struct Stencil {
    static constexpr int most = 6;
    int first = 0, count = 1;
    std::array<double, most> weights{1};
  };
  [[nodiscard]] Stencil field_height(double z) const { return field_.at(z); }
  [[nodiscard]] Stencil source_height(double z) const { return source_.at(z); }

  enum Part { whole, rest };
  [[nodiscard]] Stencil at_distance(Part part, double distance) const {
    return stencil_at(position_of(distance), static_cast<int>(parts_[part].cols()));
  }

  /// Nodes of a table for one field height: a column for each distance, with the kernels of each
  /// source height.
  struct Slice {
    View<const double> values;
    int first_distance = 0, first_height = 0;

    /// Only the first `Count` kernels are found.
    template <int Count>
    [[nodiscard]] layered::Kernels at(const Stencil& distance, const Stencil& height) const {
      std::array<double, 2 * Count> sums{};
      for (int r = 0; r < Stencil::most; ++r) {
        const double* node = &values(2 * layered::kernel_count * (height.first - first_height),
                                     distance.first - first_distance + r);
        for (int n = 0; n < height.count; ++n, node += 2 * layered::kernel_count) {
          const double weight = distance.weights[r] * height.weights[n];
#pragma GCC unroll 10
          for (int c = 0; c < 2 * Count; ++c) sums[c] += weight * node[c];
        }
      }
      layered::Kernels kernels{};
      for (int c = 0; c < Count; ++c) kernels[c] = {sums[2 * c], sums[2 * c + 1]};
      return kernels;
    }
  };
  /// It has what these stencils need, and lasts until the thread asks for another.
  [[nodiscard]] Slice slice(Part part, const Stencil& field, std::span<const Stencil> distances,
                            std::span<const Stencil> sources) const;

 private:
  /// In steps from the first of `nodes` equidistant ones.
  [[nodiscard]] static Stencil stencil_at(double position, int nodes) {
    const int first = std::clamp(static_cast<int>(position) - 2, 0, nodes - Stencil::most);
    const double a = position - first, b = a - 1, c = a - 2, d = a - 3, e = a - 4, f = a - 5;
    const double ab = a * b, cd = c * d, ef = e * f;
    return {first,
            Stencil::most,
            {b * cd * ef * (-1.0 / 120), a * cd * ef * (1.0 / 24), ab * d * ef * (-1.0 / 12),
             ab * c * ef * (1.0 / 12), ab * cd * f * (-1.0 / 24), ab * cd * e * (1.0 / 120)}};
  }
  [[nodiscard]] double position_of(double distance) const {
    const double ratio = std::max(distance * per_least_, 1.0);
    return per_log_ * std::log(ratio) + per_ratio_ * (ratio - 1);
  }
  /// The nodes across a stratum. Their spacing grows with the distance from its faces.
  struct Ladder {
    Stratum stratum;
    double finest_m = 1, per_m = 0;  ///< of `steps_to`
    int nodes = 1;

    Ladder(const Strata& strata, int index, double most_k, double step);
    [[nodiscard]] double steps_to(double z) const;
    [[nodiscard]] Stencil at(double z) const;
    [[nodiscard]] Heights heights() const;

   private:
    double scale_ = 0;  ///< nodes for each of those steps
  };
  [[nodiscard]] std::vector<double> distances_to(double most_m) const;
  void subtract_images(double k, std::span<const double> distances);

  double most_k_;
  double step_;  ///< [rad] six nodes so far apart interpolate a wave to the accuracy
  Ladder field_, source_;
  std::vector<Image> images_;
  double whole_from_m_ = 0, rest_to_m_ = 0;
  double per_least_ = 0, per_log_ = 0, per_ratio_ = 0;  ///< of `position_of`
  std::array<Matrix, 2> parts_;
};

}  // namespace ninefold
