#pragma once

#include "analysis/surface_currents.hpp"
#include "files/report/packing.hpp"

namespace ninefold::report {

/// The arrays as the 3D view draws them. Where there are more triangles than a browser turns
/// smoothly, the parts at a corner of each array keep theirs, and every other cell is one tile.
class Scene {
 public:
  /// The structure must outlive this. Says in `notes` what it leaves out.
  Scene(const Structure& structure, std::vector<std::string>& notes);

  [[nodiscard]] Json geometry() const;
  /// |J| on each triangle and then its root mean square on each tile: a
  /// byte each, in quarters of a decibel below the peak.
  [[nodiscard]] Json currents(const std::vector<PartCurrents>& parts) const;
  [[nodiscard]] Index current_bytes() const { return triangles_ + std::ssize(tiles_); }

 private:
  const Structure& structure_;
  std::vector<Index> meshed_, tiles_;  ///< parts
  Index triangles_ = 0;                ///< of those that are meshed
};

}  // namespace ninefold::report
