#include "physics/periodic/far_medium.hpp"

#include "core/linalg.hpp"

namespace ninefold {
namespace {

using enum PointKernels::Term;

/// G less its image, and above a ground G plus its image, for a complex wavenumber.
Spectrum homogeneous_spectrum(const Regions& regions, Complex k) {
  const bool has_ground = regions.has_ground;
  const auto write = [=](Complex s, std::span<const HeightPair> heights, Complex* column) {
    // A propagating wave has the root on the positive imaginary axis, whatever the sign of a zero.
    const Complex squared = s * s - k * k,
                  decay = std::sqrt(Complex(squared.real(), std::abs(squared.imag()))),
                  factor = 0.5 / decay;
    for (const auto& [field, source] : heights) {
      for (const double to : field.z) {
        for (const double from : source.z) {
          const Complex direct = factor * std::exp(-decay * std::abs(to - from)),
                        image = has_ground ? factor * std::exp(-decay * (to + from)) : 0;
          *column++ = direct - image;
          if (has_ground) *column++ = direct + image;
        }
      }
    }
  };
  return {&regions, std::abs(k), has_ground ? 2 : 1, write};
}

/// The functions that have currents of one kind, and those weights.
struct Sources {
  std::vector<Index> functions;
  RealMatrix weights;

  explicit Sources(View<const double> all) {
    for (Index f = 0; f < all.cols; ++f) {
      if (std::any_of(all.column(f), all.column(f) + all.rows, [](double own) { return own != 0; }))
        functions.push_back(f);
    }
    weights = RealMatrix(all.rows, std::ssize(functions));
    for (Index col = 0; const Index f : functions)
      std::copy_n(all.column(f), all.rows, weights.column(col++));
  }
};

/// `fields` have a row for each of the sources, and a column for each of the first weights.
void add_tested(Complex factor, const Matrix& fields, const Sources& sources, const Sources& tests,
                Matrix& z) {
  if (tests.functions.empty()) return;
  const Matrix own = times_real(fields, tests.weights.view().rows_from(0, fields.cols()));
  for (Index col = 0; col < own.cols(); ++col) {
    for (Index row = 0; row < own.rows(); ++row)
      z(sources.functions[row], tests.functions[col]) += factor * own(row, col);
  }
}

}  // namespace

SourceGrids FarMedium::grid_of(const Structure& cell, int medium, const NearCopies& near, double k,
                               double accuracy) {
  return within_limit({cell.components, medium, std::abs(cell.stack.medium(medium).index()),
                       cell.lattice, near.others_from_m, k, accuracy});
}

FarMedium::FarMedium(const Structure& cell, int medium, const NearCopies& near, double k,
                     double accuracy)
    : lattice_(cell.lattice),
      medium_(medium),
      material_(cell.stack.medium(medium)),
      k_(k),
      regions_(Stack{cell.stack.has_ground}),
      grid_(grid_of(cell, medium, near, k, accuracy)),
      sum_(lattice_, near, grid_, homogeneous_spectrum(regions_, k * material_.index()), accuracy) {
}

void FarMedium::find_weights(View<double> weights) const {
  for (Index top = 0; const auto kind : {&Sheet::electric, &Sheet::magnetic}) {
    grid_.add_weights(
        [&](const Component& component) {
          const Sheet* sheet = component.basis.sheet(medium_);
          return sheet == nullptr ? std::vector<CornerTerm>() : sheet->*kind;
        },
        weights.rows_from(std::exchange(top, rows() / 2), rows() / 2));
  }
}

Matrix FarMedium::curl(const Matrix& potentials) const {
  const auto& [a, b] = lattice_;
  const double area = cross(a, b).z;
  const std::array gradients{Vec3{b.y, -b.x, 0} / area, Vec3{-a.y, a.x, 0} / area, Vec3{0, 0, 1}};
  const Index length = potentials.rows() * grid_.size();  // of one term
  Matrix result(potentials.rows(), 3 * grid_.size()), slopes(length, 3);
  Index stride = potentials.rows();
  for (int axis = 0; axis < 3; ++axis) {
    const ChebyshevAxis& along = grid_.grids().front().axes[axis];
    const Index count = along.size();
    RealMatrix shares(count, count);
    for (int node = 0; node < count; ++node)
      along.find_slope_shares(node, {shares.column(node), along.nodes().size()});
    for (Index first = 0; first < 3 * length; first += stride * count) {
      multiply_real(1, {potentials.data() + first, stride, count, stride}, shares, Op::none, 0,
                    MatrixView{slopes.data() + first, stride, count, stride});
    }
    for (int term = 0; term < 3; ++term) {
      const int next = (term + 1) % 3, last = (term + 2) % 3;
      const double by_next = gradients[axis][next], by_last = gradients[axis][last];
      Complex* to = result.data() + term * length;
      for (Index i = 0; i < length; ++i)
        to[i] += by_next * slopes(i, last) - by_last * slopes(i, next);
    }
    stride *= count;
  }
  return result;
}

void FarMedium::add_impedances(View<const double> weights, Vec3 bloch, Matrix& z) const {
  // The products below are the transpose, which is Z of the opposite Bloch vector.
  std::vector<Matrix> kernels(regions_.has_ground ? 2 : 1);
  for (Matrix& kernel : kernels) kernel = Matrix(grid_.size(), grid_.size());
  sum_.fill(-bloch, std::array<Complex, 2>{1, 1}, kernels);

  const std::array kinds{Sources(weights.rows_from(0, rows() / 2)),
                         Sources(weights.rows_from(rows() / 2, rows() / 2))};
  const Complex j_eta0(0, eta0), per_charge = -1.0 / (material_.index() * material_.index());
  for (const int magnetic : {0, 1}) {
    const Sources& sources = kinds[magnetic];
    if (sources.functions.empty()) continue;
    // Upright electric currents have their image added, and so have level magnetic ones.
    const int level = regions_.has_ground ? magnetic : 0,
              upright = regions_.has_ground ? 1 - magnetic : 0;
    const std::array<PointKernels::Use, terms> uses{{{level, x, x},
                                                     {level, y, y},
                                                     {upright, PointKernels::z, PointKernels::z},
                                                     {level, charge, charge}}};
    Matrix potentials = point_fields(kernels, uses, sources.weights);
    add_tested(j_eta0, curl(potentials), sources, kinds[1 - magnetic], z);
    for (Complex& value :
         std::span(potentials.column(charge * grid_.size()), potentials.rows() * grid_.size()))
      value *= per_charge;
    add_tested(j_eta0 * k_ * (magnetic == 0 ? material_.permeability : material_.permittivity),
               potentials, sources, sources, z);
  }
}

void FarMedium::add_reception(Direction from, MatrixView voltages) const {
  const std::vector<Vec3> points = grid_.positions();
  const auto add_wave = [&](Vec3 radial, const std::array<Vec3, 2>& fields) {
    for (Index p = 0; p < grid_.size(); ++p) {
      const Complex phase = std::polar(1.0, k_ * dot(radial, points[p]));
      for (const int col : {0, 1}) {
        const Vec3 turned = cross(radial, fields[col]);
        for (int axis = 0; axis < 3; ++axis) {
          const Index row = axis * grid_.size() + p;
          voltages(row, col) += fields[col][axis] * phase;
          voltages(rows() / 2 + row, col) += Complex(0, turned[axis]) * phase;
        }
      }
    }
  };
  add_wave(from.radial(), {from.theta_unit(), from.phi_unit()});
  if (regions_.has_ground)
    add_wave(mirrored(from.radial()), {-mirrored(from.theta_unit()), -from.phi_unit()});
}

}  // namespace ninefold
