#pragma once

#include <array>
#include <vector>

#include "lattice/stack.hpp"

namespace ninefold {

/// A stack as regions from the bottom up: the air below, unless there is a ground; the layers; the
/// air above.
struct Regions {
  struct Region {
    double low, high;  ///< z [m], infinite for the air
    Complex permittivity;
  };
  std::vector<Region> all;
  bool has_ground;
  double most_index;

  explicit Regions(const Stack& stack);
  [[nodiscard]] int size() const { return static_cast<int>(all.size()); }
  [[nodiscard]] const Region& operator[](int index) const { return all[index]; }
  /// An interface belongs to either of its regions.
  [[nodiscard]] int at(double z) const;
};

/// The transmission line along z that stands for one polarisation at one transverse wavenumber
/// (Michalski and Mosig). Its field u has u'' + kz^2 u = 0 in each region; u and u' / p are
/// continuous.
class StackLine {
 public:
  enum Kind {
    te,         ///< u is E; p = 1; u = 0 on the ground
    tm,         ///< u is H; p is the permittivity; u' = 0 on the ground
    potential,  ///< of statics, with k = 0; 1 / p is the permittivity; u = 0 on the ground
  };
  /// Bounces and transmissions are those of u. The regions must outlive this.
  StackLine(const Regions& regions, Kind kind, double k, Complex transverse);

  struct Section {
    Complex kz, p;
    Complex crossing;  ///< exp(-j kz thickness), and 0 in the air
    Complex up, down;  ///< the reflections at its top and bottom, of all that lies beyond
  };
  [[nodiscard]] const Section& operator[](int region) const { return sections_[region]; }

  /// exp(-j kz distance), which is 0 for an infinite one.
  [[nodiscard]] Complex travel(int region, double distance) const;
  /// The wave that enters a region, for 1 that arrives at the face of another which looks to it.
  [[nodiscard]] Complex transmission(int from, int to) const;
  /// p / (2 j kz), times the sum of all bounces within the region.
  [[nodiscard]] Complex source_factor(int region) const;

  /// A height, with its waves to the two faces of its region.
  struct Point {
    int region;
    double z;
    Complex to_top, to_bottom;
  };
  [[nodiscard]] Point point(int region, double z) const {
    return {region, z, travel(region, regions_[region].high - z),
            travel(region, z - regions_[region].low)};
  }
  /// The line's Green function g, with g'' + kz^2 g = -p delta(z - z'), and its derivatives.
  struct Green {
    Complex g, by_upper, by_lower, by_both;
  };
  /// `direct` is the wave that reaches the upper point from the lower, with no last bounce.
  [[nodiscard]] Green between(const Point& upper, const Point& lower, Complex direct) const {
    const Section &above = sections_[upper.region], &below = sections_[lower.region];
    const Complex top = above.up * upper.to_top * upper.to_top,
                  bottom = below.down * lower.to_bottom * lower.to_bottom;
    const Complex rising = direct * (1.0 + top),
                  slope = Complex(above.kz.imag(), -above.kz.real()) * direct * (1.0 - top);
    const Complex source = 1.0 + bottom,
                  source_slope = Complex(-below.kz.imag(), below.kz.real()) * (1.0 - bottom);
    return {rising * source, slope * source, rising * source_slope, slope * source_slope};
  }
  [[nodiscard]] Green between(const Point& upper, const Point& lower) const {
    return between(
        upper, lower,
        source_factor(lower.region) * transmission(lower.region, upper.region) * way(upper, lower));
  }
  /// The waves' travel within the regions of the two points.
  [[nodiscard]] Complex way(const Point& upper, const Point& lower) const {
    return upper.region == lower.region ? travel(lower.region, upper.z - lower.z)
                                        : lower.to_top * upper.to_bottom;
  }

 private:
  const Regions& regions_;
  std::vector<Section> sections_;
};

/// The field in a stack of a plane wave that arrives with 1 V/m, and phase 0 at the origin, from
/// above or below. The common factor exp(+j k sin(theta) distance along) is left out.
class StackWave {
 public:
  StackWave(const Regions& regions, double k, double theta_rad);

  /// `along` the azimuth and `up` are of the wave polarised along theta; `across` is of the other.
  struct Field {
    Complex along, up, across;
  };
  [[nodiscard]] Field at(int region, double z) const;

 private:
  const Regions& regions_;
  double k_, sine_;
  bool is_from_above_;
  std::array<StackLine, 2> lines_;
  /// For each region, u of the TE and the TM wave that enters it; in the air, at z = 0.
  std::vector<std::array<Complex, 2>> entering_;
};

}  // namespace ninefold
