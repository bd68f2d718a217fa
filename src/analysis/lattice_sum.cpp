#include "analysis/lattice_sum.hpp"

#include <map>

#include "core/fft.hpp"
#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {
namespace {

/// One axis of the grid, which has twice the points of the lattice; or one, where that has one.
class Axis {
 public:
  static constexpr int patch_cells = 4;

  Axis(int extent, double accuracy)
      : width_(std::clamp(static_cast<int>(std::ceil(-std::log10(accuracy))) + 1, 3, 14)),
        size_(extent == 1 ? 1 : fast_fft_size(2 * extent)) {}

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int wrap(int index) const { return wrapped(index, size_); }

  /// Where a phase step lies on the grid.
  [[nodiscard]] double position(double step) const {
    return size_ == 1 ? 0 : size_ * (step / (2 * pi) - std::floor(step / (2 * pi)));
  }
  /// The first of the `span` points that serve the patch at a position.
  [[nodiscard]] int first_point(double position) const {
    if (size_ == 1) return 0;
    return static_cast<int>(std::ceil(position - width_ / 2.0 + width_)) / patch_cells *
               patch_cells -
           width_;
  }
  [[nodiscard]] int span() const { return size_ == 1 ? 1 : width_ + patch_cells - 1; }

  [[nodiscard]] double kernel(double distance) const {
    const double z = 2 * distance / width_;
    return std::abs(z) < 1 ? std::exp(2.3 * width_ * (std::sqrt(1 - z * z) - 1)) : 0;
  }
  [[nodiscard]] double kernel_transform(int index) const {
    if (size_ == 1) return 1;
    static const std::vector<LineNode> nodes = gauss_legendre(32);
    double sum = 0;
    for (const auto& [x, weight] : nodes) {
      sum += weight * kernel(x * width_ / 2) * std::cos(pi * index * x * width_ / size_);
    }
    return width_ * sum;
  }

 private:
  int width_, size_;
};

}  // namespace

LatticeSum::LatticeSum(const Component& component, std::span<const PhaseStep> steps,
                       double accuracy) {
  const Axis x(component.extent.x, accuracy), y(component.extent.y, accuracy);
  const Site middle{component.extent.x / 2, component.extent.y / 2};
  centre_ = component.lower + middle;
  grid_ = {x.size(), y.size()};
  for (int j = -middle.y; j < component.extent.y - middle.y; ++j) {
    for (int i = -middle.x; i < component.extent.x - middle.x; ++i) {
      if (component.part_at(centre_ + Site{i, j}) < 0) continue;
      points_.push_back(x.wrap(i) + Index{grid_.x} * y.wrap(j));
      corrections_.push_back(1 / (x.kernel_transform(i) * y.kernel_transform(j)));
    }
  }

  // A direction and its mirror image in the lattice's plane share a sum, and so do all directions
  // that differ only along an axis with one site.
  std::map<std::pair<long long, long long>, std::vector<Index>> alike;
  for (Index i = 0; i < std::ssize(steps); ++i) {
    alike[{std::llround(1e11 * x.position(steps[i][0])),
           std::llround(1e11 * y.position(steps[i][1]))}]
        .push_back(i);
  }
  std::map<Site, std::vector<std::vector<Index>>> groups;
  for (auto& [position, members] : alike) {
    const PhaseStep& step = steps[members.front()];
    groups[{x.first_point(x.position(step[0])), y.first_point(y.position(step[1]))}].push_back(
        std::move(members));
  }
  for (auto& [first, members] : groups) {
    Patch patch{std::move(members)};
    patch.weights = RealMatrix(Index{x.span()} * y.span(), std::ssize(patch.steps));
    for (int j = first.y; j < first.y + y.span(); ++j) {
      for (int i = first.x; i < first.x + x.span(); ++i) {
        patch.points.push_back(x.wrap(i) + Index{grid_.x} * y.wrap(j));
      }
    }
    std::vector<double> along_x(x.span());
    for (Index col = 0; col < patch.weights.cols(); ++col) {
      const PhaseStep& step = steps[patch.steps[col].front()];
      for (int i = 0; i < x.span(); ++i) along_x[i] = x.kernel(x.position(step[0]) - first.x - i);
      for (int j = 0; j < y.span(); ++j) {
        const double along_y = y.kernel(y.position(step[1]) - first.y - j);
        for (int i = 0; i < x.span(); ++i)
          patch.weights(i + x.span() * j, col) = along_x[i] * along_y;
      }
    }
    patches_.push_back(std::move(patch));
  }
}

void LatticeSum::operator()(
    ConstMatrixView vectors, Buffer<Complex>& scratch,
    const std::function<void(std::span<const Index>, const Complex*)>& visit) const {
  const Index parts = std::ssize(points_), points = Index{grid_.x} * grid_.y;
  const Index width = vectors.cols / parts, length = vectors.rows * width;
  const MatrixView room = scratch.view(length, points + parts);
  const MatrixView grid = room.columns(0, points), corrected = room.columns(points, parts);
  std::vector<const Complex*> from(points);
  std::vector<Complex*> to(points);
  for (Index point = 0; point < points; ++point) to[point] = grid.column(point);
  parallel_for(parts, [&](Index part) {
    Complex* next = corrected.column(part);
    from[points_[part]] = next;
    const double correction = corrections_[part];
    for (Index col = part * width; col < (part + 1) * width; ++col) {
      for (Index row = 0; row < vectors.rows; ++row) *next++ = correction * vectors(row, col);
    }
  });
  GridFft<double>(grid_.x, grid_.y, FftSign::plus)(from, to, length);

  parallel_for(std::ssize(patches_), [&](Index index) {
    const Patch& patch = patches_[index];
    thread_local Buffer<Complex> near_room;
    const MatrixView near = near_room.view(length, std::ssize(patch.points));
    for (Index i = 0; i < near.cols; ++i) {
      std::copy_n(grid.column(patch.points[i]), length, near.column(i));
    }
    parallel_ranges(std::ssize(patch.steps), 64, [&](Index first, Index last) {
      thread_local Buffer<Complex> sums_room;
      const MatrixView some = sums_room.view(length, last - first);
      multiply_real(1, near, patch.weights.view().columns(first, last - first), Op::none, 0, some);
      for (Index i = first; i < last; ++i) visit(patch.steps[i], some.column(i - first));
    });
  });
}

}  // namespace ninefold
