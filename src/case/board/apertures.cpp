#include "case/board/apertures.hpp"

#include <fmt/format.h>

#include "case/arithmetic.hpp"
#include "core/text.hpp"
#include "core/types.hpp"

namespace ninefold::board {
namespace {

Ring rectangle(Vec3 centre, Vec3 side, Vec3 other_side) {
  const Vec3 corner = centre - (side + other_side) / 2;
  return {corner, corner + side, corner + side + other_side, corner + other_side};
}

Ring regular_polygon(Vec3 centre, double diameter, double corners, double angle_rad) {
  Ring ring(static_cast<std::size_t>(corners));
  for (int i = 0; i < std::ssize(ring); ++i)
    ring[i] = centre + turned({diameter / 2, 0, 0}, angle_rad + 2 * pi * i / corners);
  return ring;
}

}  // namespace

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  while (!text.empty()) {
    pieces.emplace_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(text.size(), pieces.back().size() + 1));
  }
  return pieces;
}

void Apertures::require(bool is_sound) const {
  if (!is_sound)
    plotter_->fail("this aperture lacks a size, or has a wrong one. Plot the file again.");
}

void Apertures::define_macro(std::vector<std::string> words) {
  std::vector<std::string>& body = macros_[words.front()];
  body.assign(words.begin() + 1, words.end());
  std::erase_if(body, [](const std::string& word) { return word.empty() || word[0] == '0'; });
}

Figure Apertures::standard(char letter, const Numbers& sizes) const {
  const std::size_t least = letter == 'c' ? 1 : 2, hole = letter == 'p' ? 3 : least;
  require(sizes.size() >= least && sizes[0] >= 0 && sizes[least - 1] >= 0);
  Figure figure{.hole = sizes.size() > hole ? circle({}, sizes[hole]) : Ring()};
  if (letter == 'c') {
    figure.rim = circle({}, sizes[0]);
  } else if (letter == 'r') {
    figure.rim = rectangle({}, {sizes[0], 0, 0}, {0, sizes[1], 0});
  } else if (letter == 'p') {
    require(sizes[1] >= 3 && sizes[1] <= 12);
    figure.rim = regular_polygon({}, sizes[0], sizes[1], sizes.size() > 2 ? radians(sizes[2]) : 0);
  } else {
    const double width = std::min(sizes[0], sizes[1]);
    for (const Vec3 point : circle({}, width)) {
      figure.rim.push_back(point + Vec3{std::copysign(sizes[0] - width, point.x) / 2,
                                        std::copysign(sizes[1] - width, point.y) / 2, 0});
    }
  }
  return figure;
}

Ring Apertures::primitive(const Numbers& values) const {
  const auto at = [&](std::size_t index) {
    require(index < values.size());
    return values[index];
  };
  const auto point = [&](std::size_t index) { return Vec3{at(index), at(index + 1), 0}; };
  const double code = at(0);
  Ring ring;
  std::size_t rotation = 0;  // its place among the values
  if (code == 1) {
    ring = circle(point(3), at(2));
    rotation = 5;
  } else if (code == 2 || code == 20) {
    const Vec3 along = point(5) - point(3);
    if (norm(along) > 0)
      ring = rectangle(point(3) + along / 2, along, at(2) * turned(unit(along), pi / 2));
    rotation = 7;
  } else if (code == 21) {
    ring = rectangle(point(4), {at(2), 0, 0}, {0, at(3), 0});
    rotation = 6;
  } else if (code == 4) {
    require(at(2) >= 1 && at(2) <= 5000);
    ring.resize(static_cast<std::size_t>(at(2)));
    for (std::size_t i = 0; i < ring.size(); ++i) ring[i] = point(3 + 2 * i);
    rotation = 5 + 2 * ring.size();
  } else if (code == 5) {
    require(at(2) >= 3 && at(2) <= 12);
    ring = regular_polygon(point(3), at(5), at(2), 0);
    rotation = 6;
  }
  if (rotation == 0 || at(1) != 1) {
    plotter_->fail(
        "this aperture's macro has a thermal, a moire or a cleared part, which are not read. Plot "
        "the file without aperture macros.");
  }
  for (Vec3& corner : ring)
    corner = turned(corner, rotation < values.size() ? radians(values[rotation]) : 0);
  return ring;
}

std::vector<Figure> Apertures::expand(const std::vector<std::string>& macro,
                                      const Numbers& arguments) const {
  Parameters variables;
  for (std::size_t i = 0; i < std::max<std::size_t>(arguments.size(), 20); ++i)
    variables[fmt::format("v{}", i + 1)] = i < arguments.size() ? arguments[i] : 0;
  const auto evaluate = [&](const std::string& formula) {
    plotter_->spend(1 + formula.size() / 10);
    try {
      return evaluate_formula(formula, variables);
    } catch (const FormulaError&) {
      plotter_->fail(
          "this aperture's macro has a formula that gives no number. Plot the file "
          "without aperture macros.");
    }
  };
  std::vector<Figure> figures;
  for (std::string word : macro) {
    std::ranges::replace(word, '$', 'v');
    std::ranges::replace(word, 'x', '*');
    if (const std::size_t equals = word.find('='); equals != std::string::npos) {
      const double value = evaluate(word.substr(equals + 1));
      variables[word.substr(0, equals)] = value;
      continue;
    }
    Numbers values;
    std::ranges::transform(split(word, ','), std::back_inserter(values), evaluate);
    figures.push_back({primitive(values)});
  }
  return figures;
}

void Apertures::define(std::string_view text) {
  const std::size_t digits = std::min(text.size(), text.find_first_not_of("0123456789")),
                    comma = std::min(text.size(), text.find(','));
  const std::string_view kind = text.substr(digits, comma - digits);
  Numbers sizes;
  for (const std::string& size : split(text.substr(std::min(text.size(), comma + 1)), 'x'))
    sizes.push_back(plotter_->number(size));
  std::vector<Figure>& shape = shapes_[plotter_->number(text.substr(0, digits))];
  if (const auto macro = macros_.find(kind); macro != macros_.end()) {
    shape = expand(macro->second, sizes);
  } else if (kind.size() == 1 && kind.find_first_of("crop") == 0) {
    shape = {standard(kind[0], sizes)};
  } else {
    plotter_->fail("there is no aperture macro " + in_quotes(kind) + ". Plot the file again.");
  }
  for (const Figure& figure : shape) plotter_->spend(figure.rim.size());
}

const std::vector<Figure>& Apertures::at(double number) const {
  const auto found = shapes_.find(number);
  if (found == shapes_.end())
    plotter_->fail("this draws with an aperture that is not defined. Plot the file again.");
  return found->second;
}

}  // namespace ninefold::board
