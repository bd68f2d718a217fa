#pragma once

#include "physics/layers/images.hpp"
#include "physics/layers/sommerfeld.hpp"

namespace ninefold {

/// The layered Green function from one stratum to another, for interpolation. Nodes crowd towards a
/// distance of 0, and towards the faces of a slab.
class GreenTable {
 public:
  /// One for each stratum with itself and each earlier one. `accuracy` is relative to the kernels
  /// of free space. Throws InputError if a table would be too large.
  [[nodiscard]] static std::vector<GreenTable> all_of(const Strata& strata, double k,
                                                      double accuracy);

  [[nodiscard]] const std::vector<Image>& images() const { return images_; }
  /// Its `first_echo_m`.
  [[nodiscard]] double echo_m() const { return echo_m_; }
  /// The whole function can be had from this distance on, seen from above,
  [[nodiscard]] double whole_from_m() const { return whole_from_m_; }
  /// and what the images leave of it up to this one.
  [[nodiscard]] double rest_to_m() const { return rest_to_m_; }

  [[nodiscard]] Stencil field_height(double z) const { return field_.at(z); }
  [[nodiscard]] Stencil source_height(double z) const { return source_.at(z); }

  enum Part { whole, rest };
  [[nodiscard]] KernelTable nodes(Part part) const {
    return {parts_[part].data(), static_cast<int>(parts_[part].cols()) - 1, field_.nodes,
            source_.nodes, scale_};
  }

 private:
  /// With no values yet.
  GreenTable(const Strata& strata, int field, int source, double k, double accuracy);

  /// The nodes across a stratum. Their spacing grows with the distance from its faces.
  struct Ladder {
    Stratum stratum;
    std::array<double, 2> finest_m{1, 1};  ///< of `steps_to`, at the low and the high face
    double per_m = 0;
    int nodes = 1;

    Ladder(const Strata& strata, int index, double most_k, double step);
    [[nodiscard]] double steps_to(double z) const;
    [[nodiscard]] Stencil at(double z) const;
    [[nodiscard]] Heights heights() const;

   private:
    double scale_ = 0;  ///< nodes for each of those steps
  };
  void subtract_images(double k, std::span<const double> distances);

  double most_k_;
  double step_;  ///< [rad] six nodes so far apart interpolate a wave to the accuracy
  Ladder field_, source_;
  std::vector<Image> images_;
  double echo_m_ = 0, whole_from_m_ = 0, rest_to_m_ = 0;
  DistanceScale scale_;
  std::array<Matrix, 2> parts_;  ///< the last column is spare
};

}  // namespace ninefold
