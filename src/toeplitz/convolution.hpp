#pragma once

#include <map>
#include <set>
#include <span>
#include <vector>

#include "core/batches.hpp"
#include "core/fft.hpp"
#include "core/parallel.hpp"
#include "core/stacked_product.hpp"
#include "toeplitz/block_store.hpp"
#include "tuning/cost_model.hpp"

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
              const std::vector<StoredBlock>& stored, double expected_rows)
      : structure_(&structure), channels_(std::move(channels)), first_column_{0} {
    for (const Part& part : structure.parts) {
      first_column_.push_back(first_column_.back() + channels_[part.component]);
    }
    const Planner planner(*this, stored, expected_rows);
  }

  /// The first column of a part; of one past the last part, the number of columns.
  [[nodiscard]] Index first_column(Index part) const { return first_column_[part]; }

  /// out += in Z, for rows that are contiguous in each column.
  void add_product(View<const Scalar> in, View<Scalar> out, Buffer<Scalar>& workspace) const {
    // A block that is read from memory for a few rows takes several parts at once.
    const auto is_large = [](Index width) { return square(width) > tuning::large_block; };
    const bool gathers =
        in.rows < tuning::least_unstacked_rows && std::ranges::any_of(channels_, is_large);
    gathers ? multiply_gathered(stages_[0].targets, in, out)
            : multiply_stage(stages_[0], in, out, true);
    for (const Stage& stage : std::span(stages_).subspan(1)) {
      if (stage.targets.empty()) continue;
      const View<Scalar> both = workspace.view(in.rows, 2 * stage.columns);
      const View<Scalar> spectrum = both.columns(0, stage.columns),
                         result = both.columns(stage.columns, stage.columns);
      const GridFft<Real> forward(stage.period.x, stage.period.y, FftSign::minus);
      const GridFft<Real> backward(stage.period.x, stage.period.y, FftSign::plus);
      for (const Grid& grid : stage.grids) transform(stage, grid, forward, true, in, spectrum);
      if (gathers && &stage != &stages_.back()) {
        std::fill_n(result.data, result.rows * result.cols, 0);
        multiply_gathered(stage.targets, spectrum, result);
      } else {
        multiply_stage(stage, spectrum, result, false);
      }
      for (const Grid& grid : stage.grids) transform(stage, grid, backward, false, result, out);
    }
  }

 private:
  /// Calls visit(point) for each point of a rectangle from (0, 0), x fastest.
  template <class Visit>
  static void for_each_point(Site size, const Visit& visit) {
    for (Site point; point.y < size.y; ++point.y) {
      for (point.x = 0; point.x < size.x; ++point.x) visit(point);
    }
  }

  static constexpr bool has_axis(int stage, int axis) { return (stage >> axis & 1) != 0; }

  /// out += in op(block), for columns of a stage's vectors.
  struct Product {
    const Block* block;
    bool transpose;
    Index in;
  };
  struct Target {
    Index out, width;
    std::vector<Product> products;
    /// By their bins, each after its mirror image: such targets share blocks, which stay in the
    /// cache.
    Index order = 0;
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
                 View<const Scalar> from, View<Scalar> to) const {
    const Component& component = structure_->components[grid.component];
    const Index channels = channels_[grid.component];
    parallel_for(std::ssize(grid.lines), [&](Index line) {
      std::vector<const Scalar*> sources;
      std::vector<Scalar*> targets;
      for_each_point(stage.period, [&](Site bin) {
        const Site point = grid.lines[line] + bin;
        const Index in_grid = column_of(grid, point);
        const int part = component.part_at(component.lower + point);
        if (forward) {
          sources.push_back(part < 0 ? nullptr : from.column(first_column(part)));
          targets.push_back(to.column(in_grid));
        } else {
          sources.push_back(from.column(in_grid));
          targets.push_back(part < 0 ? nullptr : to.column(first_column(part)));
        }
      });
      fft(sources, targets, channels * from.rows, 1, !forward);
    });
  }

  static void multiply_stage(const Stage& stage, View<const Scalar> in, View<Scalar> out,
                             bool add) {
    const auto multiply_target = [&](const Target& target) {
      if (!add && target.products.empty()) {
        std::fill_n(out.column(target.out), out.rows * target.width, 0);
      }
      for (bool keep = add; const auto& [block, transpose, first] : target.products) {
        multiply<Scalar>(1, in.columns(first, transpose ? block->cols() : block->rows()), Op::none,
                         *block, transpose ? Op::transpose : Op::none, keep ? 1 : 0,
                         out.columns(target.out, target.width));
        keep = true;
      }
    };
    const Index count = std::ssize(stage.targets);
    parallel_ranges(count, count / (32 * thread_count()) + 1, [&](Index first, Index last) {
      for (Index i = first; i < last; ++i) multiply_target(stage.targets[i]);
    });
  }

  /// The same for targets that share their blocks, with the rows of several parts in each product.
  static void multiply_gathered(const std::vector<Target>& targets, View<const Scalar> in,
                                View<Scalar> out) {
    const Index rows = in.rows;
    const Index chunk =
        std::clamp<Index>(std::ssize(targets) / thread_count(), 1, tuning::stacked_rows / rows);
    parallel_ranges(std::ssize(targets), chunk, [&](Index first, Index last) {
      // In the order of their first use, so that sums do not depend on addresses.
      std::vector<std::vector<std::pair<const Product*, Index>>> groups;
      std::map<std::pair<const Block*, bool>, std::size_t> group_of;
      for (const Target& target : std::span(targets).subspan(first, last - first)) {
        for (const Product& own : target.products) {
          const auto [found, is_new] =
              group_of.emplace(std::pair(own.block, own.transpose), groups.size());
          (is_new ? groups.emplace_back() : groups[found->second]).emplace_back(&own, target.out);
        }
      }
      for (const auto& group : groups) {
        const auto& [block, transpose, unused] = *group.front().first;
        std::vector<Index> sources, sinks;
        for (const auto& [own, target] : group) {
          sources.push_back(own->in);
          sinks.push_back(target);
        }
        multiply_stacked<Scalar>({in, sources}, *block, transpose ? Op::transpose : Op::none, true,
                                 {out, sinks});
      }
    });
  }

  const Structure* structure_;
  std::vector<Index> channels_, first_column_;
  std::array<Stage, 4> stages_;  ///< transformed along: no axis, x, y, both
};

template <class Real>
class Convolution<Real>::Planner {
 public:
  Planner(Convolution& owner, const std::vector<StoredBlock>& stored, double expected_rows)
      : owner_(owner), components_(owner.structure_->components) {
    std::map<std::pair<int, int>, Pair> pairs;
    for (const StoredBlock& one : stored) {
      const auto [row, column, offset] = one.coupling;
      if (one.block.size() == 0) continue;
      Pair& pair = pairs.try_emplace({row, column}, Pair{row, column}).first->second;
      pair.blocks.emplace(offset + components_[column].lower - components_[row].lower, one.block);
    }
    for (auto& [key, pair] : pairs) choose_stage(pair, expected_rows);
    for (int stage = 0; stage < 4; ++stage) {
      targets_.clear();
      for (const auto& [key, pair] : pairs) {
        if (pair.stage == stage) add_pair(pair);
      }
      if (stage != 0) {
        for (Grid& grid : owner_.stages_[stage].grids)
          keep_used_lines(owner_.stages_[stage].period, grid);
      }
      auto& targets = owner_.stages_[stage].targets;
      for (auto& [out, target] : targets_) targets.push_back(std::move(target));
      if (stage == 0) {
        std::ranges::stable_sort(targets, std::greater(),
                                 [](const Target& target) { return target.products.size(); });
      } else {
        std::ranges::stable_sort(targets, {}, &Target::order);
      }
    }
  }

 private:
  /// The blocks of two components, by the step from a position in the column's rectangle to one in
  /// the row's.
  struct Pair {
    int row, column;
    std::map<Site, BlockView> blocks;
    int stage = 0;

    [[nodiscard]] bool is_symmetric() const { return row == column; }
  };

  /// The least period along an axis at which no step wraps onto another.
  [[nodiscard]] int period(const Pair& pair, int axis) const {
    const int rows = components_[pair.row].extent[axis];
    const int columns = components_[pair.column].extent[axis];
    int least = std::max(rows, columns);
    for (const auto& [step, block] : pair.blocks) {
      least = std::max({least, rows - step[axis], columns + step[axis]});
    }
    return fast_fft_size(least);
  }

  /// Counts block products: those for each vector, and what making a spectrum is worth.
  [[nodiscard]] double cost(const Pair& pair, int stage, double expected_rows) const {
    const Site rows = components_[pair.row].extent, columns = components_[pair.column].extent;
    double bins = 1;
    for (const int axis : {0, 1}) {
      if (!has_axis(stage, axis)) continue;
      if (std::min(rows[axis], columns[axis]) == 1) return Bounds::infinity;
      bins *= period(pair, axis);
    }
    const std::set<Site> lines = lines_of(pair, stage);
    double products = 0;
    for (const Site step : lines) {
      double count = bins;
      for (const int axis : {0, 1}) {
        if (has_axis(stage, axis)) continue;
        count *= std::min(rows[axis], columns[axis] + step[axis]) - std::max(0, step[axis]);
      }
      products += pair.is_symmetric() ? count : 2 * count;
    }
    return products * expected_rows +
           (stage == 0 ? 0 : tuning::spectrum_products * bins * lines.size());
  }

  /// The steps along the axes that are not transformed.
  static std::set<Site> lines_of(const Pair& pair, int stage) {
    std::set<Site> lines;
    for (const auto& [step, block] : pair.blocks) {
      const Site line{has_axis(stage, 0) ? 0 : step.x, has_axis(stage, 1) ? 0 : step.y};
      lines.insert(line);
      if (pair.is_symmetric()) lines.insert(-line);
    }
    return lines;
  }

  void choose_stage(Pair& pair, double expected_rows) {
    pair.stage = std::ranges::min({0, 1, 2, 3}, {},
                                  [&](int stage) { return cost(pair, stage, expected_rows); });
    // Many rows drown the cost of making the spectra.
    constexpr double many = 1e12;
    const double products = cost(pair, pair.stage, many) / many;
    const double entries = products / 2 * pair.blocks.begin()->second.size();
    if (has_dear_spectra(entries, cost(pair, 0, 1) / products, expected_rows)) {
      pair.stage = std::ranges::min({0, 1, 2}, {},
                                    [&](int stage) { return cost(pair, stage, expected_rows); });
    }
    Site& shared = owner_.stages_[pair.stage].period;
    for (const int axis : {0, 1}) {
      if (has_axis(pair.stage, axis)) shared[axis] = std::max(shared[axis], period(pair, axis));
    }
  }

  Grid grid_of(int stage_index, int component) {
    Stage& stage = owner_.stages_[stage_index];
    const auto found = std::ranges::find(stage.grids, component, &Grid::component);
    if (found != stage.grids.end()) return *found;
    Grid grid{component, components_[component].extent, stage.columns};
    for (const int axis : {0, 1}) {
      if (has_axis(stage_index, axis)) grid.size[axis] = stage.period[axis];
    }
    // Every point is a target, so that one with no product is cleared.
    const Index width = owner_.channels_[component];
    const auto number = [&](Site key) {
      return (has_axis(stage_index, 0) ? key.x : 0) +
             (has_axis(stage_index, 1) ? Index{grid.size.x} * key.y : 0);
    };
    for_each_point(stage_index == 0 ? Site{} : grid.size, [&](Site point) {
      const Index own = number(point), image = number(mirrored(stage_index, point));
      const Index order = 2 * std::min(own, image) + (own > image ? 1 : 0);
      targets_.emplace(stage.columns, Target{stage.columns, width, {}, order});
      stage.columns += width;
    });
    return stage.grids.emplace_back(grid);
  }

  /// Near blocks of a margin reach only a few lines of the cells. The matrix is symmetric, so a
  /// line that no product writes is not read either.
  void keep_used_lines(Site period, Grid& grid) {
    for_each_point({grid.size.x / period.x, grid.size.y / period.y}, [&](Site start) {
      std::vector<Index> columns;
      for_each_point(period,
                     [&](Site bin) { columns.push_back(owner_.column_of(grid, start + bin)); });
      if (std::ranges::any_of(columns,
                              [&](Index out) { return !targets_.at(out).products.empty(); })) {
        grid.lines.push_back(start);
      } else {
        for (const Index out : columns) targets_.erase(out);
      }
    });
  }

  /// The first column of a grid's point, or -1 if nothing is there.
  [[nodiscard]] Index column_at(int stage, const Grid& grid, Site point) const {
    if (point.x < 0 || point.y < 0 || point.x >= grid.size.x || point.y >= grid.size.y) return -1;
    if (stage != 0) return owner_.column_of(grid, point);
    const Component& component = components_[grid.component];
    const int part = component.part_at(component.lower + point);
    return part < 0 ? -1 : owner_.first_column(part);
  }

  /// A key is a bin along each transformed axis and a step along each other one. The reversed
  /// coupling's block at the mirrored key is the transpose.
  [[nodiscard]] Site mirrored(int stage, Site key) const {
    for (const int axis : {0, 1}) {
      const int period = owner_.stages_[stage].period[axis];
      key[axis] = has_axis(stage, axis) ? wrapped(-key[axis], period) : -key[axis];
    }
    return key;
  }

  void add_products(int stage, const Grid& to, const Grid& from, Site key, const Block* block,
                    bool transpose) {
    Site span = to.size, start, step = key;
    for (const int axis : {0, 1}) {
      if (has_axis(stage, axis)) {
        span[axis] = 1;
        start[axis] = std::exchange(step[axis], 0);
      } else if (from.size[axis] < span[axis]) {  // walk the smaller grid
        span[axis] = from.size[axis];
        start[axis] = step[axis];
      }
    }
    for_each_point(span, [&](Site point) {
      const Site at = start + point;
      const Index out = column_at(stage, to, at), in = column_at(stage, from, at - step);
      if (out < 0 || in < 0) return;
      Target& target =
          targets_.try_emplace(out, Target{out, owner_.channels_[to.component]}).first->second;
      target.products.push_back({block, transpose, in});
    });
  }

  /// A block of a line, and its point of the grid that is transformed.
  struct LineBlock {
    BlockView block;
    Op op;
    Index point;
  };

  [[nodiscard]] std::vector<LineBlock> blocks_on(const Pair& pair, Site line) const {
    const Site period = owner_.stages_[pair.stage].period;
    std::vector<LineBlock> found;
    const auto add = [&](Site step, BlockView block, Op op) {
      const Site rest{has_axis(pair.stage, 0) ? 0 : step.x, has_axis(pair.stage, 1) ? 0 : step.y};
      if (rest == line)
        found.push_back(
            {block, op, wrapped(step.x, period.x) + Index{period.x} * wrapped(step.y, period.y)});
    };
    for (const auto& [step, block] : pair.blocks) {
      add(step, block, Op::none);
      if (pair.is_symmetric() && step != Site{}) add(-step, block, Op::transpose);
    }
    return found;
  }

  /// The transform of the blocks on one line, without the mirror images of a symmetric pair's.
  void add_spectra(const Pair& pair, Site line, std::map<Site, const Block*>& spectra) {
    Stage& stage = owner_.stages_[pair.stage];
    const Site period = stage.period;
    const Index rows = owner_.channels_[pair.row], cols = owner_.channels_[pair.column];
    std::vector<Scalar*> to(Index{period.x} * period.y);
    for_each_point(period, [&](Site bin) {
      const Site key = line + bin;
      if (pair.is_symmetric() && key < mirrored(pair.stage, key)) return;
      stage.spectra.push_back(std::make_unique<Block>(rows, cols));
      to[bin.x + period.x * bin.y] = stage.spectra.back()->data();
      spectra[key] = stage.spectra.back().get();
    });

    const std::vector<LineBlock> blocks = blocks_on(pair, line);
    if constexpr (std::is_same_v<Real, float>) {
      const auto is_single = [](const LineBlock& one) {
        return one.block.template held_as<Scalar>() != nullptr;
      };
      if (std::ranges::all_of(blocks, is_single))
        return transform_blocks(blocks, period, {rows, cols}, to, single_panels_);
    }
    transform_blocks(blocks, period, {rows, cols}, to, panels_);
  }

  /// Some columns at a time, since a copy of all blocks would take more than the store.
  template <class Exact>
  static void transform_blocks(const std::vector<LineBlock>& blocks, Site period,
                               std::array<Index, 2> shape, std::vector<Scalar*>& to,
                               Buffer<std::complex<Exact>>& buffer) {
    using Entry = std::complex<Exact>;
    const Index rows = shape[0], cols = shape[1];
    const Index batch = std::min(
        cols, std::max<Index>(4, rows_within(tuning::panel_bytes, rows * std::ssize(blocks))));
    const View<Entry> panels = buffer.view(rows * batch, std::ssize(blocks));
    std::vector<const Entry*> from(to.size());
    for (Index i = 0; i < panels.cols; ++i) from[blocks[i].point] = panels.column(i);
    const GridFft<Exact> fft(period.x, period.y, FftSign::minus);
    for_batches(cols, batch, [&](Index first, Index count) {
      parallel_for(panels.cols, [&](Index i) {
        blocks[i].block.copy_to(View<Entry>{panels.column(i), rows, count, rows}, blocks[i].op,
                                first);
      });
      fft(from, to, rows * count, Exact{1} / from.size());
      for (Scalar*& next : to) next = next != nullptr ? next + rows * count : nullptr;
    });
  }

  /// The block itself, or a copy in the precision of the product.
  const Block* in_precision(BlockView block) {
    if (const Block* own = block.held_as<Scalar>()) return own;
    return owner_.stages_[0]
        .spectra.emplace_back(std::make_unique<Block>(block.copied<Scalar>()))
        .get();
  }

  [[nodiscard]] std::map<Site, const Block*> spectra_of(const Pair& pair) {
    std::map<Site, const Block*> spectra;
    if (pair.stage == 0) {
      for (const auto& [step, block] : pair.blocks) spectra[step] = in_precision(block);
    } else {
      for (const Site line : lines_of(pair, pair.stage)) add_spectra(pair, line, spectra);
    }
    return spectra;
  }

  void add_pair(const Pair& pair) {
    const Grid row = grid_of(pair.stage, pair.row), column = grid_of(pair.stage, pair.column);
    for (const auto& [key, block] : spectra_of(pair)) {
      add_products(pair.stage, row, column, key, block, true);
      const Site mirror = mirrored(pair.stage, key);
      if (pair.is_symmetric() && mirror == key) continue;
      add_products(pair.stage, column, row, mirror, block, false);
    }
  }

  Convolution& owner_;
  const std::vector<Component>& components_;
  std::map<Index, Target> targets_;
  Buffer<Complex> panels_;
  Buffer<SingleComplex> single_panels_;
};

}  // namespace ninefold
