#include "physics/layers/sommerfeld.hpp"

#include <cmath>

#include "core/linalg.hpp"
#include "core/parallel.hpp"
#include "quadrature/triangle_rules.hpp"

namespace ninefold {
namespace {

using namespace layered;

/// A transverse wavenumber, and its weight in Int kernel J0(s rho) s ds / (2 pi).
struct Node {
  Complex s, weight;
};

/// For distances from `near` to `far`. It passes above the poles and branch points, by no more than
/// J0 can bear, and goes on along the real axis. There a smooth window ends it: that changes the
/// integral by exp(-(width rho)^2 / 4), whether or not the kernel decays.
std::vector<Node> integration_path(double k, double most_k, double depth_m, double near,
                                   double far) {
  static const std::vector<LineNode> rule = gauss_legendre(10);
  const double lift = std::min({0.3 * k, 2 / far, 3 / depth_m});
  const double turn = 1.1 * most_k + 2 * lift, width = 9 / near, centre = turn + 4.3 * width;
  std::vector<Node> nodes;
  const auto add_line = [&](Complex from, Complex to, int panels) {
    for (int panel = 0; panel < panels; ++panel) {
      for (const auto& [x, weight] : rule) {
        const Complex s = from + (panel + x) / panels * (to - from);
        const double window = std::erfc((s.real() - centre) / width) / 2;
        nodes.push_back({s, window * weight / panels * (to - from) * s / (2 * pi)});
      }
    }
  };
  const Complex rise(lift, lift), fall(turn - lift, lift);
  add_line(0, rise, 1);
  add_line(rise, fall, static_cast<int>(std::ceil((turn - 2 * lift) / (1.5 * lift))));
  add_line(fall, turn, 1);
  for (double s = turn; s < centre + 4.3 * width;) {
    const double step = std::min(s - most_k, 8 / far);
    add_line(s, s + step, 1);
    s += step;
  }
  return nodes;
}

void find_spectra(const Regions& regions, double k, Complex s, const Heights& field,
                  const Heights& source, Complex* out) {
  const std::array<StackLine, 2> lines{
      {{regions, StackLine::te, k, s}, {regions, StackLine::tm, k, s}}};
  const Complex own = 1.0 / regions[field.region].permittivity,
                other = 1.0 / regions[source.region].permittivity, per_s2 = 1.0 / (s * s);
  std::vector<StackLine::Point> sources;  // which both lines share
  sources.reserve(source.z.size());
  for (const double z : source.z) sources.push_back(lines[0].point(source.region, z));
  const auto [low, high] = std::minmax(field.region, source.region);
  const auto passage = [&](const StackLine& line) {
    return line.source_factor(low) * line.transmission(low, high);
  };
  const std::array passages{passage(lines[0]), passage(lines[1])};
  for (const double z : field.z) {
    const StackLine::Point at = lines[0].point(field.region, z);
    for (const StackLine::Point& from : sources) {
      const bool is_above = std::pair(at.region, at.z) >= std::pair(from.region, from.z);
      const StackLine::Point &upper = is_above ? at : from, &lower = is_above ? from : at;
      const Complex way =
          low == high ? lines[0].travel(low, upper.z - lower.z) : lower.to_top * upper.to_bottom;
      const auto te = lines[0].between(upper, lower, passages[0] * way),
                 tm = lines[1].between(upper, lower, passages[1] * way);
      const auto by_field = is_above ? &StackLine::Green::by_upper : &StackLine::Green::by_lower;
      const auto by_source = is_above ? &StackLine::Green::by_lower : &StackLine::Green::by_upper;
      out[level] = te.g;
      out[charges] = (tm.by_both * own * other / (k * k) - te.g) * per_s2;
      out[charge_upright] = -(tm.*by_field * own + te.*by_source) * per_s2;
      out[upright_charge] = -(tm.*by_source * other + te.*by_field) * per_s2;
      out[upright] = (k * k * tm.g - te.by_both) * per_s2;
      out += kernel_count;
    }
  }
}

}  // namespace

Complex bessel_j0(Complex z) {
  if (z.imag() == 0) return ::j0(z.real());
  Complex term = 1;
  if (std::norm(z) < 144) {
    Complex sum = 1;
    for (int n = 1; std::norm(term) > 1e-32; ++n) sum += term *= -z * z / (4.0 * n * n);
    return sum;
  }
  // Hankel's expansion, up to its least term.
  std::array<Complex, 2> series{1, 0};
  const Complex eighth = 1.0 / (8.0 * z);
  for (int n = 1; n < 24 && std::norm(term) > 1e-26; ++n) {
    term *= square(2 * n - 1) / (n % 2 == 0 ? -n : n) * eighth;
    series[n % 2] += term;
  }
  const Complex turn = std::exp(Complex(0, 1) * (z - pi / 4)), back = 1.0 / turn;
  return (series[0] * (turn + back) - Complex(0, 1) * series[1] * (turn - back)) /
         std::sqrt(2 * pi * z);
}

Matrix sommerfeld_integrals(const Regions& regions, double k, const Heights& field,
                            const Heights& source, std::span<const double> distances) {
  double depth_m = 0;  // the longest optical path along z
  for (const auto& [low, high, permittivity] : regions.all) {
    if (std::isfinite(high - low)) depth_m += 2 * std::sqrt(std::abs(permittivity)) * (high - low);
  }
  for (const Heights* own : {&field, &source})
    depth_m += std::max(std::abs(own->z.front()), std::abs(own->z.back()));

  Matrix result(kernel_count * std::ssize(field.z) * std::ssize(source.z), std::ssize(distances));
  for (Index first = 0; first < std::ssize(distances);) {
    // Distances within a factor of two share a path.
    const Index count =
        std::ranges::upper_bound(distances, 2 * distances[first]) - distances.begin() - first;
    const std::vector<Node> path = integration_path(k, regions.most_index * k, depth_m,
                                                    distances[first], distances[first + count - 1]);
    constexpr Index most_nodes = 256;
    for (Index start = 0; start < std::ssize(path); start += most_nodes) {
      const Index nodes = std::min(most_nodes, std::ssize(path) - start);
      Matrix spectra(result.rows(), nodes), bessels(count, nodes);
      parallel_for(nodes, [&](Index i) {
        const auto [s, weight] = path[start + i];
        find_spectra(regions, k, s, field, source, spectra.column(i));
        for (Index row = 0; row < count; ++row)
          bessels(row, i) = weight * bessel_j0(s * distances[first + row]);
      });
      multiply<Complex>(1, spectra, Op::none, bessels, Op::transpose, 1,
                        result.view().columns(first, count));
    }
    first += count;
  }
  return result;
}

}  // namespace ninefold
