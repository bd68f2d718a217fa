#pragma once

#include <vector>

#include "core/fft.hpp"
#include "toeplitz/block_store.hpp"

namespace ninefold {

/// The product with a symmetric matrix whose blocks depend only on their coupling. For each pair of
/// components it is a convolution over the lattice, done by FFT along the axes where that pays.
template <class Real>
class Convolution {
 public:
  using Scalar = std::complex<Real>;
  using Block = Dense<Scalar>;

  /// Each part of component c has channels[c] columns in the vectors, part after part. The blocks
  /// must outlive this. `expected_rows` is how many vectors will be multiplied in all.
  Convolution(const Structure& structure, std::vector<Index> channels,
              const std::vector<StoredBlock>& stored, double expected_rows);

  /// The first column of a part; of one past the last part, the number of columns.
  [[nodiscard]] Index first_column(Index part) const { return first_column_[part]; }

  /// out += in Z, for rows that are contiguous in each column. `workspace` grows as needed.
  void add_product(View<const Scalar> in, View<Scalar> out, Block& workspace) const;

 private:
  /// out += in op(block), for columns of a stage's vectors.
  struct Product {
    const Block* block;
    bool transpose;
    Index in;
  };
  struct Target {
    Index out, width;
    std::vector<Product> products;
  };
  /// A component's points in a stage: bins along a transformed axis, sites along another.
  struct Grid {
    int component;
    Site size;
    Index first_column;
    std::vector<Site> lines;  ///< the first points of the transforms that some product needs
  };
  /// All pairs of components that are transformed along the same axes.
  struct Stage {
    Site period{1, 1};  ///< 1 along an axis that is not transformed
    std::vector<Grid> grids;
    Index columns = 0;
    std::vector<Target> targets;
    std::vector<std::unique_ptr<Block>> spectra;
  };
  class Planner;

  [[nodiscard]] Index column_of(const Grid& grid, Site point) const {
    return grid.first_column + (point.x + Index{grid.size.x} * point.y) * channels_[grid.component];
  }

  /// Moves between a component's parts and its grid, transforming on the way.
  void transform(const Stage& stage, const Grid& grid, const GridFft<Real>& fft, bool forward,
                 View<const Scalar> from, View<Scalar> to) const;
  static void multiply_stage(const Stage& stage, View<const Scalar> in, View<Scalar> out, bool add);

  const Structure* structure_;
  std::vector<Index> channels_, first_column_;
  std::array<Stage, 4> stages_;  ///< transformed along: no axis, x, y, both
};

}  // namespace ninefold
