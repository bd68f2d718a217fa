#include "physics/periodic/far_medium.hpp"

#include "core/linalg.hpp"
#include "core/parallel.hpp"

namespace ninefold {
namespace {

using enum PointKernels::Term;

/// That of G for a complex wavenumber. A field's heights are above the source.
Spectrum homogeneous_spectrum(const Regions& regions, Complex k) {
  const auto write = [k](Complex s, std::span<const HeightPair> heights, Complex* column) {
    // A propagating wave has the root on the positive imaginary axis, whatever the sign of a zero.
    const Complex squared = s * s - k * k,
                  decay = std::sqrt(Complex(squared.real(), std::abs(squared.imag()))),
                  factor = 0.5 / decay;
    for (const double z : heights.front().field.z)
      *column++ = factor * std::exp(-decay * std::abs(z));
  };
  return {&regions, std::abs(k), 1, write};
}

std::vector<Way> height_ways(const ChebyshevAxis& axis, bool has_ground, const NearCopies& near,
                             double k, double accuracy) {
  std::vector<Way> ways{{axis.nodes(), axis.nodes(), 1, near, k, accuracy}};
  if (!has_ground) return ways;
  std::vector<double> images = axis.nodes();
  for (double& z : images) z = -z;
  ways.emplace_back(axis.nodes(), images, 1, near, k, accuracy);
  return ways;
}

/// A way's shares between the nodes of an axis, for each two degrees.
RealMatrix shares_of_degrees(const Way& way, int count) {
  const RealMatrix transform = chebyshev_transform(count);
  const Index rows = way.shares.rows();
  const RealMatrix half = product<double>({way.shares.data(), rows * count, count, rows * count},
                                          Op::none, transform, Op::none);
  RealMatrix result(rows, Index{count} * count);
  for (Index source = 0; source < count; ++source) {
    multiply<double>(1, {half.column(source), rows, count, rows}, Op::none, transform, Op::none, 0,
                     result.view().columns(source * count, count));
  }
  return result;
}

/// Of those, the columns for the lowest so many degrees.
RealMatrix lowest_degrees(const RealMatrix& shares, Index count, Index field, Index source) {
  RealMatrix result(shares.rows(), field * source);
  for (Index i = 0; i < source; ++i)
    copy(shares.view().columns(i * count, field), result.view().columns(i * field, field));
  return result;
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

ChebyshevBox FarMedium::box_of(const Structure& cell, int medium, const NearCopies& near, double k,
                               double accuracy) {
  Bounds box;
  for (const Component& component : cell.components) {
    for (std::size_t t = 0; t < component.mesh.triangles.size(); ++t) {
      if (!component.mesh.face(t).borders(medium)) continue;
      for (const Vec3 corner : component.mesh.triangle(t).corners) {
        const auto [u, v] = cell.lattice.coordinates(corner);
        box.add(Vec3{u, v, corner.z});
      }
    }
  }
  return {box, cell.lattice, near.others_from_m, k * std::abs(cell.stack.medium(medium).index()),
          accuracy};
}

FarMedium::FarMedium(const Structure& cell, int medium, const NearCopies& near, double k,
                     double accuracy)
    : cell_(cell),
      medium_(medium),
      material_(cell.stack.medium(medium)),
      k_(k),
      regions_(Stack{cell.stack.has_ground}),
      box_(box_of(cell, medium, near, k, accuracy)),
      heights_(height_ways(box_.axis(2), regions_.has_ground, near, k * std::abs(material_.index()),
                           accuracy)),
      sum_(cell.lattice, near, {separations(near, accuracy)},
           homogeneous_spectrum(regions_, k * material_.index()), accuracy) {
  for (const int axis : {0, 1})
    level_shares_[axis] = shares_of_degrees(sum_[0].ways[axis], box_.axis(axis).size());
  const int count = box_.axis(2).size();
  height_shares_.assign(heights_.size(),
                        RealMatrix(std::ssize(sum_[0].heights.field.z), Index{count} * count));
  for (Index top = 0; const Way& way : heights_) {
    const RealMatrix shares = shares_of_degrees(way, count);
    for (RealMatrix& all : height_shares_) {
      const double sign = top > 0 && &all == &height_shares_.front() ? -1 : 1;
      for (Index col = 0; col < shares.cols(); ++col) {
        for (Index row = 0; row < shares.rows(); ++row)
          all(top + row, col) = sign * shares(row, col);
      }
    }
    top += shares.rows();
  }
}

Separations FarMedium::separations(const NearCopies& near, double accuracy) const {
  std::vector<double> heights;
  for (const Way& way : heights_) std::ranges::copy(way.axis.nodes(), std::back_inserter(heights));
  const auto way = [&](int axis, Vec3 side) {
    const std::vector<double>& nodes = box_.axis(axis).nodes();
    return Way(nodes, nodes, norm(side), near, k_ * std::abs(material_.index()), accuracy);
  };
  return {{{0, heights}, {0, {0}}}, {way(0, cell_.lattice.a), way(1, cell_.lattice.b)}};
}

void FarMedium::find_weights(View<double> weights) const {
  for (Index top = 0; const auto kind : {&Sheet::electric, &Sheet::magnetic}) {
    add_expansion_weights(
        cell_.components,
        [&](const Component& component) {
          const Sheet* sheet = component.basis.sheet(medium_);
          return sheet == nullptr ? std::vector<CornerTerm>() : sheet->*kind;
        },
        [&](const Triangle& triangle) { return box_.on(triangle); }, k_,
        weights.rows_from(std::exchange(top, rows() / 2), rows() / 2));
  }
}

void FarMedium::spread(const Complex* values, int field_z, int source_z, Matrix& kernel) const {
  // How many degrees a line of terms has along an axis.
  const auto length = [&](ChebyshevBox::Degrees line, int axis) {
    while (box_.find(line) >= 0) ++line[axis];
    return line[axis];
  };
  const auto shares = [&](int axis) {
    return lowest_degrees(level_shares_[axis], box_.axis(axis).size(),
                          length({0, 0, field_z}, axis), length({0, 0, source_z}, axis));
  };
  const Index nodes = level_shares_[0].rows();
  const Matrix across = times_real({values, nodes, level_shares_[1].rows(), nodes}, shares(1));
  const Matrix all = times_real(transposed(across.view()), shares(0));
  const int field_us = length({0, 0, field_z}, 0), field_vs = length({0, 0, field_z}, 1);
  for (int field_v = 0; field_v < field_vs; ++field_v) {
    const int top = box_.find({0, field_v, field_z}), rows = length({0, field_v, field_z}, 0);
    for (int source_v = 0; Index{source_v} * field_vs < all.rows(); ++source_v) {
      const int left = box_.find({0, source_v, source_z}),
                cols = length({0, source_v, source_z}, 0);
      for (int col = 0; col < cols; ++col) {
        for (int row = 0; row < rows; ++row)
          kernel(top + row, left + col) = all(field_v + field_vs * source_v, row + field_us * col);
      }
    }
  }
}

std::vector<Matrix> FarMedium::kernels(Vec3 bloch) const {
  std::vector<Matrix> result;
  sum_.visit(bloch, [&](Index /*set*/, const Matrix& values) {
    const Matrix by_height = transposed(values.view());
    const int count = box_.axis(2).size();
    for (const RealMatrix& shares : height_shares_) {
      Matrix& kernel = result.emplace_back(box_.size(), box_.size());
      parallel_for(count, [&](Index source) {
        const Matrix levels = times_real(by_height, shares.view().columns(source * count, count));
        for (int field = 0; field < count; ++field)
          spread(levels.column(field), field, static_cast<int>(source), kernel);
      });
    }
  });
  return result;
}

void FarMedium::add_impedances(View<const double> weights, Vec3 bloch, Matrix& z) const {
  // The products below are the transpose, which is Z of the opposite Bloch vector.
  const std::vector<Matrix> green = kernels(-bloch);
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
    Matrix potentials = point_fields(green, uses, sources.weights);
    add_tested(j_eta0, box_.curl(potentials), sources, kinds[1 - magnetic], z);
    for (Complex& value :
         std::span(potentials.column(charge * box_.size()), potentials.rows() * box_.size()))
      value *= per_charge;
    add_tested(j_eta0 * k_ * (magnetic == 0 ? material_.permeability : material_.permittivity),
               potentials, sources, sources, z);
  }
}

void FarMedium::add_reception(Direction from, MatrixView voltages) const {
  const auto add_wave = [&](Vec3 radial, const std::array<Vec3, 2>& fields) {
    const std::vector<Complex> wave = box_.plane_wave(k_ * radial);
    for (Index p = 0; p < box_.size(); ++p) {
      for (const int col : {0, 1}) {
        const Vec3 turned = cross(radial, fields[col]);
        for (int axis = 0; axis < 3; ++axis) {
          const Index row = axis * box_.size() + p;
          voltages(row, col) += fields[col][axis] * wave[p];
          voltages(rows() / 2 + row, col) += Complex(0, turned[axis]) * wave[p];
        }
      }
    }
  };
  add_wave(from.radial(), {from.theta_unit(), from.phi_unit()});
  if (regions_.has_ground)
    add_wave(mirrored(from.radial()), {-mirrored(from.theta_unit()), -from.phi_unit()});
}

}  // namespace ninefold
