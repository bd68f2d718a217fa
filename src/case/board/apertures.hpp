#pragma once

#include <map>

#include "case/board/artwork.hpp"

namespace ninefold::board {

/// The shapes that a Gerber file flashes and draws with, about the origin.
class Apertures {
 public:
  explicit Apertures(Plotter& plotter) : plotter_(&plotter) {}

  /// From the words of an AM command, without those two letters, in lower case.
  void define_macro(std::vector<std::string> words);
  /// From what follows "add", such as "10r,2x1".
  void define(std::string_view text);
  [[nodiscard]] const std::vector<Figure>& at(double number) const;

 private:
  using Numbers = std::vector<double>;
  [[nodiscard]] Figure standard(char letter, const Numbers& sizes) const;
  [[nodiscard]] Ring primitive(const Numbers& values) const;
  [[nodiscard]] std::vector<Figure> expand(const std::vector<std::string>& macro,
                                           const Numbers& arguments) const;
  void require(bool is_sound) const;

  Plotter* plotter_;
  std::map<std::string, std::vector<std::string>, std::less<>> macros_;
  std::map<double, std::vector<Figure>> shapes_;
};

/// The pieces between the separators.
[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);

}  // namespace ninefold::board
