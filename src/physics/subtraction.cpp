#include <algorithm>

#include "physics/kernels.hpp"

namespace ninefold {
namespace {

/// A node of [-1, 1], with its weights in Kronrod's rule and in the Gauss rule that this extends.
struct Node {
  double x, kronrod, gauss;
};
constexpr std::array<Node, 7> lengthwise{{{-0.9604912687080203, 0.10465622602646726, 0},
                                          {-0.7745966692414834, 0.26848808986833345, 5.0 / 9},
                                          {-0.43424374934680254, 0.40139741477596225, 0},
                                          {0, 0.45091653865847414, 8.0 / 9},
                                          {0.43424374934680254, 0.40139741477596225, 0},
                                          {0.7745966692414834, 0.26848808986833345, 5.0 / 9},
                                          {0.9604912687080203, 0.10465622602646726, 0}}};
constexpr std::array<Node, 5> crosswise{{{-0.9258200997725514, 98.0 / 495, 0},
                                         {-0.5773502691896257, 27.0 / 55, 1},
                                         {0, 28.0 / 45, 0},
                                         {0.5773502691896257, 27.0 / 55, 1},
                                         {0.9258200997725514, 98.0 / 495, 0}}};

/// The moments of s = 1 / R - k^2 R / 2, which are real.
struct SingularMoments {
  double g = 0, gpq = 0;
  Vec3 gp, gq, slope, turn;
};

/// The integral of the inner triangle's potentials over the outer one. That is cut along and across
/// its longest side, whichever errs more, so a sliver takes no more pieces than any other triangle.
class OuterIntegral {
 public:
  OuterIntegral(const Triangle& outer, const Triangle& inner, double k, bool with_curl)
      : inner_(inner.moved(-outer[0])),
        with_curl_(with_curl),
        k_(k),
        area_(outer.area()),
        radii_(radius_of(outer) * radius_of(inner)) {
    const int apex = std::ranges::max({0, 1, 2}, {}, [&](int i) { return outer.side(i); });
    length_ = outer.side(apex);
    start_ = outer[(apex + 1) % 3] - outer[0];
    along_ = (outer[(apex + 2) % 3] - outer[0] - start_) / length_;
    foot_ = dot(outer[apex] - outer[0] - start_, along_);
    height_ = 2 * area_ / length_;
    across_ = (outer[apex] - outer[0] - start_ - foot_ * along_) / height_;
  }

  [[nodiscard]] CurlMoments to(double accuracy) const {
    // The potentials have kinks beside the inner triangle's corners.
    std::vector<double> cuts{0, foot_, length_};
    for (const Vec3 corner : inner_.corners) {
      const double x = dot(corner - start_, along_);
      const auto is_near = [&](double cut) { return std::abs(cut - x) < 0.02 * length_; };
      if (x > 0 && x < length_ && norm(corner - start_ - x * along_) < 0.15 * length_ &&
          std::ranges::none_of(cuts, is_near))
        cuts.push_back(x);
    }
    std::ranges::sort(cuts);
    thread_local std::vector<Piece> pieces;
    pieces.clear();
    double error = 0, size = 0;
    const auto add = [&](Range x, Range y) {
      pieces.push_back(integrate(x, y));
      error += pieces.back().error();
      size += pieces.back().size;
      std::ranges::push_heap(pieces, {}, &Piece::error);
    };
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      if (cuts[i] - cuts[i - 1] > 1e-13 * length_) add({cuts[i - 1], cuts[i]}, {0, 1});
    }
    // The estimates are those of Gauss's rules, which err many times more than Kronrod's.
    constexpr std::size_t max_pieces = 5000;
    const double target = 8 * accuracy * size;
    while (error > target && pieces.size() < max_pieces) {
      std::ranges::pop_heap(pieces, {}, &Piece::error);
      const Piece worst = pieces.back();
      pieces.pop_back();
      error -= worst.error();
      const bool is_lengthwise = worst.x_error > worst.y_error;
      const auto [low, high] = is_lengthwise ? worst.x : worst.y;
      for (const Range half : {Range{low, (low + high) / 2}, Range{(low + high) / 2, high}})
        is_lengthwise ? add(half, worst.y) : add(worst.x, half);
    }
    CurlMoments total;
    const auto widened = [](Vec3 v) { return ComplexVector{v.x, v.y, v.z}; };
    for (const Piece& piece : pieces) {
      const auto& [g, gpq, gp, gq, slope, turn] = piece.value;
      total.add({{g, widened(gp), widened(gq), gpq}, widened(slope), widened(turn)}, 1);
    }
    return total;
  }

 private:
  using Range = std::array<double, 2>;
  /// x [m] runs along the longest side, and y is the share of the triangle's height there.
  struct Piece {
    Range x, y;
    SingularMoments value;
    double size = 0, x_error = 0, y_error = 0;

    [[nodiscard]] double error() const { return x_error + y_error; }
  };

  [[nodiscard]] Piece integrate(Range x, Range y) const {
    Potentials at;  // NOLINT(cppcoreguidelines-pro-type-member-init): all of it is written
    std::array<double, lengthwise.size()> measures{};
    int count = 0;
    for (int i = 0; const Node& along : lengthwise) {
      const double position = (x[0] + x[1] + along.x * (x[1] - x[0])) / 2;
      const double height = height_ * (position < foot_ ? position / foot_
                                                        : (length_ - position) / (length_ - foot_));
      measures[i++] = height * (x[1] - x[0]) * (y[1] - y[0]) / (4 * area_);
      for (const Node& across : crosswise) {
        const Vec3 point = start_ + position * along_ +
                           height * (y[0] + y[1] + across.x * (y[1] - y[0])) / 2 * across_;
        for (int axis = 0; axis < 3; ++axis) at.points[axis][count] = point[axis];
        ++count;
      }
    }
    for (Potentials::Column& axis : at.points) std::fill(axis.begin() + count, axis.end(), axis[0]);
    find_potentials(inner_, k_, at);

    Piece piece{x, y};
    Complex x_change, y_change;  // of g and of gpq, as the two parts of one number
    Vec3 x_slope_change, y_slope_change;
    for (int i = 0; i < count; ++i) {
      const Node &along = lengthwise[i / crosswise.size()],
                 &across = crosswise[i % crosswise.size()];
      const double measure = measures[i / crosswise.size()];
      const double weight = measure * along.kronrod * across.kronrod;
      const Vec3 p{at.points[0][i], at.points[1][i], at.points[2][i]},
          vector{at.vector[0][i], at.vector[1][i], at.vector[2][i]};
      piece.value.g += weight * at.scalar[i];
      piece.value.gpq += weight * dot(p, vector);
      piece.value.gp = piece.value.gp + weight * at.scalar[i] * p;
      piece.value.gq = piece.value.gq + weight * vector;
      const Complex both(at.scalar[i], dot(p, vector) / radii_);
      const double x_weight = weight - measure * along.gauss * across.kronrod,
                   y_weight = weight - measure * along.kronrod * across.gauss;
      x_change += x_weight * both;
      y_change += y_weight * both;
      if (!with_curl_) continue;
      const Vec3 gradient{at.gradient[0][i], at.gradient[1][i], at.gradient[2][i]};
      piece.value.slope = piece.value.slope + weight * gradient;
      piece.value.turn = piece.value.turn + weight * cross(gradient, p);
      x_slope_change = x_slope_change + x_weight * gradient;
      y_slope_change = y_slope_change + y_weight * gradient;
    }
    const auto size_of = [&](Complex both, Vec3 slope) {
      return std::sqrt(std::norm(both) + radii_ * dot(slope, slope));
    };
    piece.size = size_of({piece.value.g, piece.value.gpq / radii_}, piece.value.slope);
    piece.x_error = size_of(x_change, x_slope_change);
    piece.y_error = size_of(y_change, y_slope_change);
    return piece;
  }

  Triangle inner_;  ///< like all here, from the outer triangle's corner 0
  bool with_curl_;
  double k_, area_;
  double radii_;  ///< the product of both [m^2]
  Vec3 start_, along_, across_;
  double length_, foot_, height_;
};

}  // namespace

CurlMoments singular_moments(const Triangle& first, const Triangle& second, double k,
                             double accuracy, bool with_curl) {
  // The larger triangle's potential is the smoother.
  if (first.area() <= second.area()) return OuterIntegral(first, second, k, with_curl).to(accuracy);
  CurlMoments moments = OuterIntegral(second, first, k, with_curl).to(accuracy);
  std::swap(moments.plain.gp, moments.plain.gq);
  // The gradient lies along r - r', so its product with r is that with r'.
  const Vec3 shift = second[0] - first[0];
  for (Complex& part : moments.slope) part = -part;
  for (int axis = 0; axis < 3; ++axis) {
    const int next = (axis + 1) % 3, last = (axis + 2) % 3;
    moments.turn[axis] =
        moments.slope[next] * shift[last] - moments.slope[last] * shift[next] - moments.turn[axis];
  }
  return moments;
}

Moments subtracted_moments(const Triangle& first, const Triangle& second, double k,
                           double accuracy) {
  Moments moments = singular_moments(first, second, k, accuracy, false).plain;
  // What is left is smooth but for (k R)^4 / (24 R).
  const double kink = std::pow(k * (radius_of(first) + radius_of(second)), 4) / 24;
  const int degree = kink * 4e-3 < accuracy   ? 5
                     : kink * 1e-3 < accuracy ? 8
                     : kink * 1e-5 < accuracy ? 18
                                              : 30;
  moments.add(remainder_moments(first, second, triangle_rule(degree), k), 1);
  return moments;
}

}  // namespace ninefold
