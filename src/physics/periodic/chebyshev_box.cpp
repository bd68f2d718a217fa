#include "physics/periodic/chebyshev_box.hpp"

#include "core/linalg.hpp"
#include "physics/moments.hpp"
#include "physics/periodic/windowed_sum.hpp"

namespace ninefold {
namespace {

/// Of a full grid, for each of its terms that is kept. Most boxes have 4 to 6.
constexpr Index most_points_per_term = 8;

}  // namespace

RealMatrix chebyshev_transform(int nodes) {
  RealMatrix transform(nodes, nodes);
  for (int degree = 0; degree < nodes; ++degree) {
    for (int node = 0; node < nodes; ++node) {
      transform(node, degree) =
          (degree == 0 ? 1.0 : 2.0) / nodes * std::cos(degree * pi * (1 - (node + 0.5) / nodes));
    }
  }
  return transform;
}

ChebyshevBox::ChebyshevBox(const Bounds& box, const Lattice& lattice, double distance_m, double k,
                           double accuracy)
    : lattice_(lattice), distance_m_(distance_m), k_(k), accuracy_(accuracy) {
  // A derivative takes one node more. Across a flat box it is a central difference.
  const double scale_m = 1 / (k + 1 / distance_m);
  const Vec3 units{norm(lattice.a), norm(lattice.b), 1};
  std::array<double, 3> lengths_m{};
  Degrees counts{};
  for (int axis = 0; axis < 3; ++axis) {
    const double own_m = units[axis] * box.size()[axis];
    lengths_m[axis] = std::max(own_m, std::sqrt(accuracy) * scale_m);
    counts[axis] = chebyshev_count(own_m, distance_m, k, accuracy) + 1;
  }
  require_few_points(Index{counts[0]} * counts[1] * counts[2] / most_points_per_term);
  const auto set_axes = [&] {
    for (int axis = 0; axis < 3; ++axis) {
      const double middle = box.centre()[axis], half = lengths_m[axis] / (2 * units[axis]);
      axes_[axis] = {middle - half, middle + half, counts[axis]};
    }
  };
  set_axes();

  // From the highest degrees down, so that a term that is kept can keep those below it.
  const std::vector<double> sizes = largest_coefficients();
  const Degrees strides{1, counts[0], counts[0] * counts[1]};
  std::vector<char> is_kept(sizes.size());
  for (int i = static_cast<int>(sizes.size()) - 1; i >= 0; --i) {
    const Degrees degrees{i % counts[0], i / strides[1] % counts[1], i / strides[2]};
    const double slope =
        2 * scale_m *
        norm({degrees[0] / lengths_m[0], degrees[1] / lengths_m[1], degrees[2] / lengths_m[2]});
    if (is_kept[i] == 0 && sizes[i] * std::max(1.0, slope) < accuracy / 2) continue;
    terms_.push_back(degrees);
    for (int axis = 0; axis < 3; ++axis) {
      if (degrees[axis] > 0) is_kept[i - strides[axis]] = 1;
    }
  }
  std::ranges::reverse(terms_);
  require_few_points(size());

  counts = {};
  for (const Degrees& degrees : terms_) {
    for (int axis = 0; axis < 3; ++axis) counts[axis] = std::max(counts[axis], degrees[axis] + 1);
  }
  set_axes();
  indices_.assign(Index{counts[0]} * counts[1] * counts[2], -1);
  for (int index = 0; const auto& [u, v, z] : terms_)
    indices_[u + counts[0] * (v + counts[1] * z)] = index++;
}

/// The fields are those of the nearest point sources, and plane waves. A source's opposite through
/// the box's centre, and its mirror image in z, have coefficients of the same size.
std::vector<double> ChebyshevBox::largest_coefficients() const {
  const auto half = [&](int axis) { return (axes_[axis].high() - axes_[axis].low()) / 2; };
  const std::array sides{half(0) * lattice_.a, half(1) * lattice_.b};
  const auto outwards = [&](int axis) {
    const Vec3 normal = cross(sides[1 - axis], {0, 0, 1});
    return normal / (dot(normal, sides[axis]) > 0 ? norm(normal) : -norm(normal));
  };
  std::vector<Vec3> feet, sources;
  for (const int axis : {0, 1}) {
    for (const double along : {-1.0, -0.5, 0.0, 0.5, 1.0})
      feet.push_back(sides[axis] + along * sides[1 - axis] + distance_m_ * outwards(axis));
    const double sign = 1 - 2 * axis;
    const Vec3 bisector = outwards(0) + sign * outwards(1);
    feet.push_back(sides[0] + sign * sides[1] + distance_m_ / norm(bisector) * bisector);
  }
  const double far_m = 1e3 * (distance_m_ + norm(sides[0]) + norm(sides[1]) + half(2));
  for (const Vec3 foot : feet) {
    for (const double z : {0.0, 0.6 * half(2), half(2) + distance_m_ / 2})
      sources.push_back(foot + Vec3{0, 0, z});
    for (const double theta : {0.3, 0.9, 1.5})
      sources.push_back(far_m *
                        (std::sin(theta) / norm(foot) * foot + Vec3{0, 0, std::cos(theta)}));
  }

  std::vector<Vec3> points;  // from the centre
  const auto from_middle = [&](int axis, double node) {
    return node - axes_[axis].low() - half(axis);
  };
  for (const double z : axes_[2].nodes()) {
    for (const double v : axes_[1].nodes()) {
      for (const double u : axes_[0].nodes()) {
        points.push_back(from_middle(0, u) * lattice_.a + from_middle(1, v) * lattice_.b +
                         Vec3{0, 0, from_middle(2, z)});
      }
    }
  }
  Matrix fields(std::ssize(sources), std::ssize(points));
  for (Index row = 0; const Vec3 source : sources) {
    const auto distance = [&](Vec3 point) { return norm(point - source); };
    const double nearest_m = distance(std::ranges::min(points, {}, distance));
    for (Index col = 0; const Vec3 point : points) {
      const double own_m = distance(point);
      fields(row, col++) = std::polar(nearest_m / own_m, k_ * (nearest_m - own_m));
    }
    ++row;
  }
  for (Index stride = fields.rows(); const ChebyshevAxis& axis : axes_) {
    const RealMatrix transform = chebyshev_transform(axis.size());
    for (Index first = 0; first < fields.size(); first += stride * axis.size()) {
      const MatrixView lines{fields.data() + first, stride, axis.size(), stride};
      copy(times_real(lines, transform).view(), lines);
    }
    stride *= axis.size();
  }
  std::vector<double> sizes(points.size());
  for (Index i = 0; i < fields.size(); ++i)
    sizes[i / fields.rows()] = std::max(sizes[i / fields.rows()], std::norm(fields.data()[i]));
  for (double& own : sizes) own = std::sqrt(own);
  return sizes;
}

int ChebyshevBox::find(Degrees degrees) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (degrees[axis] >= axes_[axis].size()) return -1;
  }
  return indices_[degrees[0] + axes_[0].size() * (degrees[1] + axes_[1].size() * degrees[2])];
}

LocalExpansion ChebyshevBox::on(const Triangle& triangle) const {
  const auto evaluate = [this](Vec3 point, std::span<double> values) {
    const auto [u, v] = lattice_.coordinates(point);
    thread_local std::array<std::vector<double>, 3> polynomials;
    for (int axis = 0; axis < 3; ++axis) {
      const double low = axes_[axis].low(), high = axes_[axis].high(),
                   x = (2 * Vec3{u, v, point.z}[axis] - low - high) / (high - low);
      std::vector<double>& own = polynomials[axis] = {1, x};
      while (std::ssize(own) < axes_[axis].size())
        own.push_back(2 * x * own.back() - own[own.size() - 2]);
    }
    std::ranges::transform(terms_, values.begin(), [&](const Degrees& degrees) {
      return polynomials[0][degrees[0]] * polynomials[1][degrees[1]] * polynomials[2][degrees[2]];
    });
  };
  const double radius = radius_of(triangle);
  return {0, size(), &accurate_rule(radius / distance_m_, k_ * radius, accuracy_), evaluate};
}

std::vector<Complex> ChebyshevBox::plane_wave(Vec3 wave) const {
  const Vec3 phases{dot(wave, lattice_.a), dot(wave, lattice_.b), wave.z};
  std::array<Matrix, 3> factors;
  for (int axis = 0; axis < 3; ++axis) {
    Matrix values(1, axes_[axis].size());
    std::ranges::transform(axes_[axis].nodes(), values.data(),
                           [&](double node) { return std::polar(1.0, phases[axis] * node); });
    factors[axis] = times_real(values, chebyshev_transform(axes_[axis].size()));
  }
  std::vector<Complex> coefficients(terms_.size());
  std::ranges::transform(terms_, coefficients.begin(), [&](const Degrees& degrees) {
    return factors[0](0, degrees[0]) * factors[1](0, degrees[1]) * factors[2](0, degrees[2]);
  });
  return coefficients;
}

/// c'(n) = c'(n + 2) + 2 (n + 1) c(n + 1), and half of that for n = 0.
Matrix ChebyshevBox::slopes(ConstMatrixView fields, int axis) const {
  Matrix result(fields.rows, size());
  const double per_half = 2 / (axes_[axis].high() - axes_[axis].low());
  for (Index term = size() - 1; term >= 0; --term) {
    Degrees degrees = terms_[term];
    const double share = degrees[axis] == 0 ? 0.5 : 1,
                 factor = share * 2 * ++degrees[axis] * per_half;
    const int next = find(degrees);
    ++degrees[axis];
    const int later = find(degrees);
    for (Index row = 0; next >= 0 && row < fields.rows; ++row)
      result(row, term) = factor * fields(row, next) + (later < 0 ? 0 : share * result(row, later));
  }
  return result;
}

Matrix ChebyshevBox::curl(const Matrix& fields) const {
  const auto& [a, b] = lattice_;
  const double area = cross(a, b).z;
  const std::array gradients{Vec3{b.y, -b.x, 0} / area, Vec3{-a.y, a.x, 0} / area, Vec3{0, 0, 1}};
  const std::array units{Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}};
  Matrix result(fields.rows(), 3 * size());
  for (int axis = 0; axis < 3; ++axis) {
    for (int part = 0; part < 3; ++part) {
      const Vec3 turned = cross(gradients[axis], units[part]);
      if (norm(turned) == 0) continue;
      const Matrix own = slopes(fields.view().columns(part * size(), size()), axis);
      for (int to = 0; to < 3; ++to) {
        Complex* sums = result.column(to * size());
        for (Index i = 0; turned[to] != 0 && i < own.size(); ++i)
          sums[i] += turned[to] * own.data()[i];
      }
    }
  }
  return result;
}

}  // namespace ninefold
