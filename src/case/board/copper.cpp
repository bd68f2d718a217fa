#include "case/board/copper.hpp"

#define GEOS_USE_ONLY_R_API
#include <fmt/format.h>
#include <geos_c.h>

#include <memory>
#include <numeric>

#include "ninefold/errors.hpp"

namespace ninefold::board {
namespace {

constexpr std::size_t max_figures = 5000;

/// The plane geometry of GEOS. A failure throws.
class Plane {
 public:
  struct Free {
    GEOSContextHandle_t context;
    void operator()(GEOSGeometry* area) const { GEOSGeom_destroy_r(context, area); }
  };
  using Area = std::unique_ptr<GEOSGeometry, Free>;

  explicit Plane(std::string where) : where_(std::move(where)), context_(GEOS_init_r()) {}
  Plane(const Plane&) = delete;
  Plane& operator=(const Plane&) = delete;
  ~Plane() { GEOS_finish_r(context_); }

  /// A ring may touch itself, as one does that is cut open to a hole.
  [[nodiscard]] Area inside(const Ring& ring, bool is_swept = false) const {
    GEOSCoordSequence* points = GEOSCoordSeq_create_r(context_, ring.size() + 1, 2);
    for (unsigned i = 0; i <= ring.size(); ++i)
      GEOSCoordSeq_setXY_r(context_, points, i, ring[i % ring.size()].x, ring[i % ring.size()].y);
    Area rim = own(GEOSGeom_createLinearRing_r(context_, points));
    if (is_swept) return faces(own(GEOSConvexHull_r(context_, rim.get())));
    const Area polygon = own(GEOSGeom_createPolygon_r(context_, rim.release(), nullptr, 0));
    return faces(own(GEOSMakeValid_r(context_, polygon.get())));
  }

  [[nodiscard]] Area united(std::vector<Area> areas) const {
    std::vector<GEOSGeometry*> members(areas.size());
    std::ranges::transform(areas, members.begin(), &Area::release);
    const Area all = own(GEOSGeom_createCollection_r(context_, GEOS_GEOMETRYCOLLECTION,
                                                     members.data(), members.size()));
    return faces(own(GEOSUnaryUnion_r(context_, all.get())));
  }
  [[nodiscard]] Area combined(decltype(GEOSUnion_r) operation, const Area& first,
                              const Area& second) const {
    return faces(own(operation(context_, first.get(), second.get())));
  }
  [[nodiscard]] bool surrounds(const Area& outer, const Area& inner) const {
    return GEOSContains_r(context_, outer.get(), inner.get()) == 1 &&
           GEOSContains_r(context_, inner.get(), outer.get()) == 0;
  }
  [[nodiscard]] Area smoothed(const Area& area, double resolution) const {
    // Growing and shrinking closes the hairlines that rounding leaves between figures.
    const auto grown = [&](const Area& from, double width) {
      return own(GEOSBufferWithStyle_r(context_, from.get(), width, 1, GEOSBUF_CAP_FLAT,
                                       GEOSBUF_JOIN_MITRE, 100));
    };
    const Area closed = grown(grown(area, resolution / 10), -resolution / 10);
    // The first point of a ring is never removed, so it is made a corner.
    GEOSNormalize_r(context_, closed.get());
    return own(GEOSTopologyPreserveSimplify_r(context_, closed.get(), resolution));
  }

  [[nodiscard]] std::vector<std::vector<Ring>> islands(const Area& area) const {
    std::vector<std::vector<Ring>> result;
    for (int i = 0; i < GEOSGetNumGeometries_r(context_, area.get()); ++i) {
      const GEOSGeometry* island = GEOSGetGeometryN_r(context_, area.get(), i);
      if (GEOSisEmpty_r(context_, island) != 0) continue;
      result.push_back({ring_of(GEOSGetExteriorRing_r(context_, island))});
      for (int hole = 0; hole < GEOSGetNumInteriorRings_r(context_, island); ++hole)
        result.back().push_back(ring_of(GEOSGetInteriorRingN_r(context_, island, hole)));
    }
    return result;
  }

 private:
  [[nodiscard]] Area own(GEOSGeometry* made) const {
    if (made == nullptr)
      throw InputError(where_, "its shapes could not be merged. Simplify them, and export again.");
    return {made, {context_}};
  }
  /// Without any lines and points.
  [[nodiscard]] Area faces(Area area) const {
    const int type = GEOSGeomTypeId_r(context_, area.get());
    if (type == GEOS_POLYGON || type == GEOS_MULTIPOLYGON) return area;
    return own(GEOSBuffer_r(context_, area.get(), 0, 1));
  }
  [[nodiscard]] Ring ring_of(const GEOSGeometry* line) const {
    const GEOSCoordSequence* points = GEOSGeom_getCoordSeq_r(context_, line);
    Ring ring(GEOSGeomGetNumPoints_r(context_, line) - 1);
    for (unsigned i = 0; i < ring.size(); ++i)
      GEOSCoordSeq_getXY_r(context_, points, i, &ring[i].x, &ring[i].y);
    return ring;
  }

  std::string where_;
  GEOSContextHandle_t context_;
};

struct Drawn {
  Plane::Area area;
  bool is_dark, is_outline;
  int depth = 0;  ///< the outlines round it
};

/// Outlines take turns as copper and hole, from the outside in. Tracks come last.
void order_by_depth(const Plane& plane, std::vector<Drawn>& figures) {
  for (Drawn& inner : figures) {
    const auto surrounds = [&](const Drawn& outer) {
      return outer.is_outline && &outer != &inner && plane.surrounds(outer.area, inner.area);
    };
    inner.depth = static_cast<int>(inner.is_outline ? std::ranges::count_if(figures, surrounds)
                                                    : 2 * std::ssize(figures));
    inner.is_dark = inner.depth % 2 == 0;
  }
  std::ranges::stable_sort(figures, {}, &Drawn::depth);
}

}  // namespace

std::vector<std::vector<Ring>> merged_copper(const Artwork& artwork,
                                             const std::optional<Bounds>& crop, double resolution,
                                             const std::string& where) {
  const Plane plane(where);
  std::vector<Drawn> figures;
  for (const auto& [rim, hole, is_dark, is_swept] : artwork.figures) {
    Bounds bounds;
    for (const Vec3 point : rim) bounds.add(point);
    if (crop && distance(bounds, *crop) > 0) continue;
    if (figures.size() == max_figures) {
      throw InputError(where, fmt::format("there are more than the limit of {} pads, tracks and "
                                          "outlines. Keep one cell of the board with crop.",
                                          max_figures));
    }
    figures.push_back({plane.inside(rim, is_swept), is_dark, !is_swept});
    if (!hole.empty())
      figures.back().area =
          plane.combined(GEOSDifference_r, figures.back().area, plane.inside(hole));
  }
  if (artwork.are_outlines) order_by_depth(plane, figures);

  Plane::Area copper = plane.united({});
  for (auto next = figures.begin(); next != figures.end();) {
    const bool is_dark = next->is_dark;
    std::vector<Plane::Area> alike;
    for (; next != figures.end() && next->is_dark == is_dark; ++next)
      alike.push_back(std::move(next->area));
    copper = plane.combined(is_dark ? GEOSUnion_r : GEOSDifference_r, copper,
                            plane.united(std::move(alike)));
  }
  copper = plane.smoothed(copper, resolution);
  if (!crop) return plane.islands(copper);
  const auto [low, high] = *crop;
  return plane.islands(plane.combined(GEOSIntersection_r, copper,
                                      plane.inside({low, {high.x, low.y}, high, {low.x, high.y}})));
}

}  // namespace ninefold::board
