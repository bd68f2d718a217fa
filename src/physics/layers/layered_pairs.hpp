#pragma once

#include "physics/kernels.hpp"
#include "physics/layers/layered_green.hpp"

namespace ninefold {

/// A component's triangles in their strata.
struct LayeredMesh {
  std::vector<Triangle> triangles, centred;  ///< the latter from their centroids
  std::vector<Vec3> centroids;
  std::vector<std::vector<int>> by_stratum;  ///< rising
  std::vector<int> strata;                   ///< of each triangle
  TriangleTable table;

  /// `k` is the largest wavenumber of the layers.
  LayeredMesh(const Mesh& mesh, const Strata& all, double k, double accuracy);
};

/// Couples one triangle with many, through the tables. Each triangle takes the rule that its size
/// and the distance ask for. Close pairs take their near images by the rules of free space, and
/// only the rest from the tables. One thread may use it.
class LayeredPairs {
 public:
  /// The references must outlive this. The `rows` are moved by `offset`.
  LayeredPairs(const LayeredGreen& green, const Quadrature& quadrature, const LayeredMesh& rows,
               Vec3 offset, const LayeredMesh& columns)
      : green_(green), quadrature_(quadrature), rows_(rows), columns_(columns), offset_(offset) {}

  /// Writes the couplings of a triangle of the columns with some `rows` to `out`, as
  /// `couple_with_many` does. Those share a stratum that is not after the triangle's.
  void couple(int column, std::span<const int> rows, Complex* out);

 private:
  /// A triangle of the rows, and its rule.
  struct Source {
    int row;
    const TriangleRule* rule;
  };

  /// The bulk rules of the column's triangle and of a row's, whose centroids are so far apart.
  [[nodiscard]] std::array<int, 2> levels_at(int row, double apart_m) const;
  void sort(std::span<const int> rows);
  /// Calls receive(i, couplings) for each of the sources.
  void by_rules(const TriangleRule& rule, std::span<const Source> sources, GreenTable::Part part,
                bool with_images, const auto& receive);
  [[nodiscard]] double close_accuracy(int row) const;
  [[nodiscard]] CornerCouplings of_images(int row) const;
  void couple_close(const auto& store);

  const LayeredGreen& green_;
  const Quadrature& quadrature_;
  const LayeredMesh &rows_, &columns_;
  Vec3 offset_;

  int column_ = 0;
  Triangle triangle_;  ///< the column's, moved by -offset
  const GreenTable* table_ = nullptr;
  /// By the column's rule: those that take the whole table, and those that take its rest.
  std::array<std::array<std::vector<Source>, max_bulk_rules>, 2> apart_;
  std::vector<Source> close_, long_;  ///< the latter are close, but reach beyond the rest
  TablePoints field_, sources_;
  std::vector<TableMeans> means_;
};

}  // namespace ninefold
