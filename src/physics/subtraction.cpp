#include "physics/moments.hpp"

#include <queue>

#include "quadrature/triangle_rules.hpp"

namespace ninefold {
namespace {

/// Means over a triangle of s = 1 / R - k^2 R / 2, and of s times the offset from corner 0.
struct Potential {
  double scalar = 0;
  Vec3 vector;
};

/// By Gauss's theorem in the plane, each is a sum over the edges of integrals of powers of R.
Potential potential(const Triangle& triangle, Vec3 point, double k) {
  const Vec3 normal = unit(triangle.span());
  const double height = std::abs(dot(point - triangle[0], normal));
  double inverse = 0, rim = 0;  // Int 1 / R dS; the edges' part of Int R dS
  Vec3 in_plane;                // Int s (r' - the point's foot) dS
  for (int edge = 0; edge < 3; ++edge) {
    const Vec3 a = triangle[edge] - point, b = triangle[(edge + 1) % 3] - point;
    const Vec3 along = unit(b - a), outward = cross(along, normal);
    const double from = dot(a, along), to = dot(b, along), inset = dot(a, outward);
    const double r_from = norm(a), r_to = norm(b), least2 = square(inset) + square(height);
    // Int R^n dl for n = -1, 1 and 3. On the edge's own line the first has no weight.
    double line = 0;
    if (least2 > 1e-28 * square(to - from)) {
      line = std::asinh(to / std::sqrt(least2)) - std::asinh(from / std::sqrt(least2));
    }
    const double line1 = (to * r_to - from * r_from + least2 * line) / 2;
    const double line3 =
        (to * r_to * square(r_to) - from * r_from * square(r_from) + 3 * least2 * line1) / 4;
    inverse += inset * line - height * (std::atan2(inset * to, least2 + height * r_to) -
                                        std::atan2(inset * from, least2 + height * r_from));
    rim += inset * line1;
    in_plane = in_plane + (line1 - k * k / 6 * line3) * outward;
  }
  const double scalar = inverse - k * k / 6 * (square(height) * inverse + rim);
  const Vec3 foot = point - triangle[0] - dot(point - triangle[0], normal) * normal;
  return {scalar / triangle.area(), (in_plane + scalar * foot) / triangle.area()};
}

std::array<Triangle, 2> bisect(const Triangle& t) {
  const auto facing = [&](int i) { return norm(t[(i + 1) % 3] - t[(i + 2) % 3]); };
  const int apex = std::ranges::max({0, 1, 2}, {}, facing);
  const Vec3 b = t[(apex + 1) % 3], c = t[(apex + 2) % 3], middle = (b + c) / 2;
  return {{{{t[apex], b, middle}}, {{t[apex], middle, c}}}};
}

Moments singular_part(const Triangle& first, const Triangle& second, double k, double accuracy) {
  const auto integrate = [&](const Triangle& piece, const TriangleRule& rule) {
    Moments sum;
    const double share = piece.area() / first.area();
    for (int i = 0; i < rule.count; ++i) {
      const Vec3 point = piece[0] + offset_at(piece, rule.u[i], rule.v[i]), p = point - first[0];
      const auto [scalar, vector] = potential(second, point, k);
      const double weight = share * rule.weight[i];
      sum.add(weight * scalar, p, {});
      for (int axis = 0; axis < 3; ++axis) sum.gq[axis] += weight * vector[axis];
      sum.gpq += weight * dot(p, vector);
    }
    return sum;
  };
  struct Piece {
    Triangle triangle;
    Moments value;
    double error;
    bool operator<(const Piece& other) const { return error < other.error; }
  };
  std::priority_queue<Piece> pieces;
  Moments total;
  double error = 0;
  const auto add = [&](const Triangle& triangle) {
    const Moments fine = integrate(triangle, triangle_rule(10));
    Moments change = integrate(triangle, triangle_rule(6));
    change.add(fine, -1);
    const Piece piece{triangle, fine, change.size(radius_of(first), radius_of(second))};
    total.add(fine, 1);
    error += piece.error;
    pieces.push(piece);
  };
  for (const Triangle& half : bisect(first)) add(half);
  // The estimate is the coarser rule's error, which is several times the finer one's.
  constexpr std::size_t max_pieces = 20000;
  const double target = 3 * accuracy * total.size(radius_of(first), radius_of(second));
  while (error > target && pieces.size() < max_pieces) {
    const Piece worst = pieces.top();
    pieces.pop();
    total.add(worst.value, -1);
    error -= worst.error;
    for (const Triangle& half : bisect(worst.triangle)) add(half);
  }
  return total;
}

}  // namespace

Moments subtracted_moments(const Triangle& first, const Triangle& second, double k,
                           double accuracy) {
  Moments moments = singular_part(first, second, k, accuracy);
  // What is left is smooth but for (k R)^4 / (24 R).
  const double kink = std::pow(k * (radius_of(first) + radius_of(second)), 4) / 24;
  const int degree = kink * 1e-3 < accuracy ? 8 : kink * 1e-5 < accuracy ? 18 : 30;
  const TriangleRule& rule = triangle_rule(degree);
  for (int i = 0; i < rule.count; ++i) {
    const Vec3 p = offset_at(first, rule.u[i], rule.v[i]);
    for (int j = 0; j < rule.count; ++j) {
      const Vec3 q = offset_at(second, rule.u[j], rule.v[j]);
      const double x = k * norm(first[0] + p - second[0] - q);
      const Complex rest = x < 1e-6
                               ? Complex(0, x * x / 6 - 1)
                               : Complex(x * x / 2 - 2 * square(std::sin(x / 2)), -std::sin(x)) / x;
      moments.add(k * rule.weight[i] * rule.weight[j] * rest, p, q);
    }
  }
  return moments;
}

}  // namespace ninefold
