#include "physics/bodies/body_points.hpp"

#include "core/linalg.hpp"
#include "physics/bodies/body_integrator.hpp"
#include "physics/bodies/sheet_shapes.hpp"
#include "physics/equivalent_points.hpp"
#include "physics/kernels.hpp"

namespace ninefold {
namespace {

constexpr int terms = PointKernels::terms;

/// G = exp(-jkR) / (4 pi R), and its gradient at the rows' points.
std::vector<Matrix> green_matrices(std::span<const Vec3> rows, Vec3 offset,
                                   std::span<const Vec3> columns, bool of_image, Complex k) {
  std::vector<Matrix> all(4, Matrix(std::ssize(rows), std::ssize(columns)));
  std::vector<double> half_turns((rows.size() + max_lanes - 1) / max_lanes * max_lanes);
  std::vector<Complex> waves(half_turns.size());
  for (Index col = 0; col < std::ssize(columns); ++col) {
    const Vec3 source = (of_image ? mirrored(columns[col]) : columns[col]) - offset;
    for (Index row = 0; row < std::ssize(rows); ++row)
      half_turns[row] = -k.real() / pi * norm(rows[row] - source);
    phasors(half_turns, waves.data());
    for (Index row = 0; row < std::ssize(rows); ++row) {
      const double r = -pi / k.real() * half_turns[row];
      const Complex g = all[0](row, col) =
          (k.imag() == 0 ? 1 : std::exp(k.imag() * r)) / (4 * pi * r) * waves[row];
      const Complex slope = Complex(k.imag() - 1 / r, -k.real()) / r * g;
      for (int axis = 0; axis < 3; ++axis)
        all[axis + 1](row, col) = (rows[row] - source)[axis] * slope;
    }
  }
  return all;
}

/// The points of one medium on every component, and where their weights start among all media's.
struct MediumPoints {
  Body body;
  std::vector<std::vector<Vec3>> points;
  std::vector<Index> first;
  std::vector<int> kinds;  ///< 1, or 2 with magnetic currents
};

class BodyPoints final : public FactoredBlocks {
 public:
  BodyPoints(const Structure& structure, double k)
      : lattice_(structure.lattice), has_ground_(structure.stack.has_ground), k_(k) {
    for (const Component& component : structure.components)
      weights_.emplace_back(0, component.size());
  }

  void add_medium(const Structure& structure, int medium, std::span<const Coupling> couplings,
                  double accuracy, double quadrature) {
    MediumPoints own{structure.stack.medium(medium)};
    Structure seen{.lattice = structure.lattice};
    std::vector<SheetShapes> sheets;
    for (const Component& component : structure.components) {
      const Sheet* sheet = component.basis.sheet(medium);
      sheets.emplace_back(component, sheet != nullptr ? *sheet : Sheet{medium});
      seen.components.push_back(std::move(sheets.back().shapes));
    }
    std::vector<Coupling> coupled;
    std::ranges::copy_if(couplings, std::back_inserter(coupled), [&](const Coupling& coupling) {
      return couples(own.body, coupling.offset) && seen.components[coupling.row].size() > 0 &&
             seen.components[coupling.column].size() > 0;
    });
    if (coupled.empty()) return;
    std::vector<EquivalentPoints> sets = fit_equivalent_points(
        seen, fitted_kernels(own.body), std::abs(own.body.index()), coupled, accuracy, quadrature);
    for (std::size_t c = 0; c < sets.size(); ++c) {
      own.points.push_back(std::move(sets[c].points));
      own.first.push_back(weights_[c].rows());
      own.kinds.push_back(sheets[c].magnetic.empty() ? 1 : 2);
      append(sets[c].weights, sheets[c].electric, weights_[c]);
      if (own.kinds.back() == 2) append(sets[c].weights, sheets[c].magnetic, weights_[c]);
    }
    media_.push_back(std::move(own));
  }

  [[nodiscard]] const RealMatrix& weights(int component) const override {
    return weights_[component];
  }

  [[nodiscard]] Matrix fields(const Coupling& coupling, View<const double> sources) const override {
    Matrix result(sources.cols, weights_[coupling.row].rows());
    for (const MediumPoints& medium : media_) {
      if (couples(medium.body, coupling.offset) && !medium.points[coupling.row].empty() &&
          !medium.points[coupling.column].empty())
        add_fields(medium, coupling, sources, result);
    }
    return result;
  }

 private:
  /// G and its slope over k. The observers take the three axes in turn for that.
  [[nodiscard]] PointKernels fitted_kernels(const Body& body) const {
    const auto between = [this, k = k_ * body.index()](std::span<const Vec3> rows, Vec3 offset,
                                                       std::span<const Vec3> columns) {
      std::vector<Matrix> kernels;
      for (int image = 0; image < (has_ground_ ? 2 : 1); ++image) {
        std::vector<Matrix> own = green_matrices(rows, offset, columns, image == 1, k);
        for (Index i = 0; i < own[0].size(); ++i) {
          own[0].data()[i] *= k_ * eta0;
          own[1].data()[i] = k_ * eta0 / std::abs(k) * own[1 + i % own[0].rows() % 3].data()[i];
        }
        std::move(own.begin(), own.begin() + 2, std::back_inserter(kernels));
      }
      return kernels;
    };
    return {k_, {}, between};
  }

  /// Gives the functions' weights more rows, from those of the shapes.
  static void append(const RealMatrix& of_shapes, std::span<const SheetShapes::Use> uses,
                     RealMatrix& weights) {
    const Index top = weights.rows();
    RealMatrix longer(top + of_shapes.rows(), weights.cols());
    copy(weights.view(), longer.view().rows_from(0, top));
    for (const auto& [function, shape, weight] : uses) {
      for (Index row = 0; row < of_shapes.rows(); ++row)
        longer(top + row, function) += weight * of_shapes(row, shape);
    }
    weights = std::move(longer);
  }

  void add_fields(const MediumPoints& medium, const Coupling& coupling, View<const double> sources,
                  Matrix& result) const {
    const std::vector<Vec3>&rows = medium.points[coupling.row],
          &columns = medium.points[coupling.column];
    const Index height = std::ssize(rows), width = std::ssize(columns);
    const Complex index = medium.body.index(), impedance = medium.body.impedance();
    const Vec3 offset = lattice_.offset(coupling.offset);
    const std::vector<Matrix> direct = green_matrices(rows, offset, columns, false, k_ * index);
    std::vector<Matrix> images;
    if (has_ground_) images = green_matrices(rows, offset, columns, true, k_ * index);
    Matrix kernel(height, width), field(height, sources.cols);
    const auto add = [&](int which, Complex factor, int source) {
      if (source >= terms * medium.kinds[coupling.column]) return;
      // The image of an electric source is minus its mirror image, and that of a magnetic one plus.
      const double parity = (source < terms) == (source % terms == PointKernels::z) ? 1 : -1;
      for (Index i = 0; i < kernel.size(); ++i)
        kernel.data()[i] =
            Complex(0, eta0) * factor *
            (direct[which].data()[i] + (has_ground_ ? parity * images[which].data()[i] : 0));
      multiply_real(1, kernel,
                    sources.rows_from(medium.first[coupling.column] + source * width, width),
                    Op::none, 1, field.view());
    };
    for (int term = 0; term < terms * medium.kinds[coupling.row]; ++term) {
      const int axis = term % terms, dual = term < terms ? terms : 0;
      std::fill_n(field.data(), field.size(), 0);
      const Complex own = k_ * index * (term < terms ? impedance : 1.0 / impedance);
      add(0, axis == PointKernels::charge ? -own / (index * index) : own, term);
      if (axis != PointKernels::charge) {
        add(1 + (axis + 1) % 3, 1, dual + (axis + 2) % 3);
        add(1 + (axis + 2) % 3, -1, dual + (axis + 1) % 3);
      }
      transpose(field.view(),
                result.view().columns(medium.first[coupling.row] + term * height, height));
    }
  }

  Lattice lattice_;
  bool has_ground_;
  double k_;
  std::vector<MediumPoints> media_;
  std::vector<RealMatrix> weights_;
};

}  // namespace

std::unique_ptr<FactoredBlocks> body_point_blocks(const Structure& structure, double k,
                                                  std::span<const int> media,
                                                  std::span<const Coupling> couplings,
                                                  double accuracy, double quadrature) {
  auto blocks = std::make_unique<BodyPoints>(structure, k);
  for (const int medium : media)
    blocks->add_medium(structure, medium, couplings, accuracy, quadrature);
  return blocks;
}

}  // namespace ninefold
