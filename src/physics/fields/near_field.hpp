#pragma once

#include <optional>
#include <string>

#include "case/excitation.hpp"
#include "core/progress.hpp"
#include "physics/fields/current_sheet.hpp"

namespace ninefold {

/// Each point has E [V/m] and then H [A/m], along x, y and z.
inline constexpr Index field_parts = 6;

/// The whole field at points near a finite structure, in whichever medium they lie. It is 0 below a
/// ground. A point on a surface or an interface is moved just off it: up, and a little to +x and
/// +y.
class NearField {
 public:
  /// The structure must outlive this.
  NearField(const Structure& structure, double frequency_hz, std::span<const Vec3> points);

  /// A row for each row of `currents`, with the `field_parts` of each point in turn. Any plane
  /// waves among the rows' `excitations` are added. Advances any `progress` by rows times points.
  [[nodiscard]] Matrix operator()(ConstMatrixView currents, std::span<const Excitation> excitations,
                                  Progress* progress = nullptr) const;

 private:
  struct Probe {
    Vec3 position;
    Index point;
    int medium;
    Site site;  ///< which tells the copies of a body apart
  };
  /// `add(probe, sheet, place, way, elements, sums)` is the Green function.
  void add_currents(ConstMatrixView currents, std::span<const Probe> probes, const auto& add,
                    Matrix& fields, Progress* progress) const;
  void add_in_layers(ConstMatrixView currents, Matrix& fields, Progress* progress) const;
  void add_wave(const PlaneWave& wave, MatrixView fields) const;

  const Structure* structure_;
  double k_, clearance_m_;
  Index points_;
  std::vector<Probe> probes_;  ///< by rising height
  std::optional<Strata> strata_;
  std::vector<std::vector<CurrentSheet>> sheets_;  ///< of each component
};

/// Throws InputError, starting with `where`, for points that pass a limit of the structure's.
void require_near_field(const Structure& structure, double frequency_hz,
                        std::span<const Vec3> points, const std::string& where);

}  // namespace ninefold
