#include "quadrature/triangle_rules.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/types.hpp"
#include "tuning/error_model.hpp"

namespace ninefold {
namespace {

void add_point(TriangleRule& rule, double u, double v, double weight) {
  rule.u.push_back(u);
  rule.v.push_back(v);
  rule.weight.push_back(weight);
}

/// The points whose barycentric coordinates are (a, b, 1 - a - b) in any order.
struct Orbit {
  double a, b, weight;
};

TriangleRule symmetric_rule(int degree, double centroid_weight, const std::vector<Orbit>& orbits) {
  TriangleRule rule{degree};
  if (centroid_weight > 0) add_point(rule, 1.0 / 3, 1.0 / 3, centroid_weight);
  for (const auto& [a, b, weight] : orbits) {
    std::array coordinates{a, b, 1 - a - b};
    std::ranges::sort(coordinates);
    do {
      add_point(rule, coordinates[0], coordinates[1], weight);
    } while (std::ranges::next_permutation(coordinates).found);
  }
  return rule;
}

/// Gauss's rule on a square, one side of which shrinks to a corner.
TriangleRule collapsed_rule(int degree) {
  TriangleRule rule{degree};
  const auto nodes = gauss_legendre(degree / 2 + 1);
  for (const LineNode& s : nodes) {
    for (const LineNode& t : nodes) {
      add_point(rule, s.x, (1 - s.x) * t.x, 2 * (1 - s.x) * s.weight * t.weight);
    }
  }
  return rule;
}

std::vector<TriangleRule> make_rules() {
  // The symmetric rules are D. A. Dunavant's, Int. J. Numer. Methods Eng. 21 (1985).
  const auto twice = [](double a, double weight) { return Orbit{a, a, weight}; };
  std::vector rules{symmetric_rule(2, 0, {twice(1.0 / 6, 1.0 / 3)}),
                    symmetric_rule(4, 0,
                                   {twice(0.445948490915965, 0.223381589678011),
                                    twice(0.091576213509771, 0.109951743655322)}),
                    symmetric_rule(5, 0.225,
                                   {twice(0.470142064105115, 0.132394152788506),
                                    twice(0.101286507323456, 0.125939180544827)}),
                    symmetric_rule(6, 0,
                                   {twice(0.249286745170910, 0.116786275726379),
                                    twice(0.063089014491502, 0.050844906370207),
                                    {0.053145049844817, 0.310352451033784, 0.082851075618374}}),
                    symmetric_rule(8, 0.144315607677787,
                                   {twice(0.459292588292723, 0.095091634267285),
                                    twice(0.170569307751760, 0.103217370534718),
                                    twice(0.050547228317031, 0.032458497623198),
                                    {0.008394777409958, 0.263112829634638, 0.027230314174435}}),
                    symmetric_rule(10, 0.090817990382754,
                                   {twice(0.485577633383657, 0.036725957756467),
                                    twice(0.109481575485037, 0.045321059435528),
                                    {0.141707219414880, 0.307939838764121, 0.072757916845420},
                                    {0.025003534762686, 0.246672560639903, 0.028327242531057},
                                    {0.009540815400299, 0.066803251012200, 0.009421666963733}})};
  for (const int degree : {14, 18, 24, 30}) rules.push_back(collapsed_rule(degree));
  for (TriangleRule& rule : rules) {
    rule.count = static_cast<int>(rule.weight.size());
    double sum = 0;
    for (const double weight : rule.weight) sum += weight;
    for (double& weight : rule.weight) weight /= sum;
    while (rule.weight.size() % max_lanes != 0) add_point(rule, rule.u[0], rule.v[0], 0);
  }
  return rules;
}

}  // namespace

std::vector<LineNode> gauss_legendre(int count) {
  std::vector<LineNode> nodes;
  for (int i = 0; i < count; ++i) {
    // Newton's method on the Legendre polynomial, from the asymptotic place of its root.
    double x = std::cos(pi * (i + 0.75) / (count + 0.5)), slope = 0;
    for (int step = 0; step < 8; ++step) {
      double value = x, previous = 1;
      for (int n = 2; n <= count; ++n) {
        previous = std::exchange(value, ((2 * n - 1) * x * value - (n - 1) * previous) / n);
      }
      slope = count * (x * value - previous) / (x * x - 1);
      x -= value / slope;
    }
    nodes.push_back({(1 - x) / 2, 1 / ((1 - x * x) * slope * slope)});
  }
  return nodes;
}

const std::vector<TriangleRule>& triangle_rules() {
  static const std::vector<TriangleRule> rules = make_rules();
  return rules;
}

const TriangleRule& triangle_rule(int degree) {
  const auto& rules = triangle_rules();
  return *std::ranges::lower_bound(rules.begin(), rules.end() - 1, degree, {},
                                   &TriangleRule::degree);
}

double rule_error(int degree, double radius_ratio, double electrical_radius) {
  // The Green function's Taylor term of order n is at most Sum_m (r / D)^(n - m) (k r)^m / m!.
  const int order = degree + 1;
  double sum = 1, wave_term = 1, weight = tuning::rule_weight;
  for (int m = 1; m <= order; ++m) {
    wave_term *= electrical_radius / m;
    sum = sum * radius_ratio + wave_term;
    weight *= tuning::rule_decay;
  }
  return weight * sum;
}

const TriangleRule& accurate_rule(double radius_ratio, double electrical_radius, double accuracy) {
  const TriangleRule* rule = &triangle_rule(4);
  while (rule_error(rule->degree, radius_ratio, electrical_radius) > accuracy &&
         rule != &triangle_rules().back())
    ++rule;
  return *rule;
}

}  // namespace ninefold
