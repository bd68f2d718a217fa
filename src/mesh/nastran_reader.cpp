#include <fmt/format.h>

#include "core/text.hpp"
#include "mesh/mesh_builder.hpp"
#include "mesh/readers.hpp"
#include "mesh/scanner.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

using Shape = NumberedElement::Shape;
constexpr std::size_t small_width = 8, none = std::string_view::npos;

struct ElementCard {
  std::string_view name;
  Shape shape;
  int corners = 0;
  bool higher_order = false;
};

constexpr auto element_cards = [] {
  using enum Shape;
  return std::to_array<ElementCard>({{"ctria3", triangle, 3},
                                     {"ctriar", triangle, 3},
                                     {"ctria6", triangle, 3, true},
                                     {"cquad4", quadrangle, 4},
                                     {"cquadr", quadrangle, 4},
                                     {"cquad8", quadrangle, 4, true},
                                     {"cquad9", quadrangle, 4, true},
                                     {"cshear", quadrangle, 4},
                                     {"cquad", quadrangle, 4, true},
                                     {"cbar", line, 2},
                                     {"crod", line, 2},
                                     {"cbeam", line, 2},
                                     {"ctube", line, 2},
                                     {"conrod", line},
                                     {"ctetra", volume},
                                     {"cpyram", volume},
                                     {"cpenta", volume},
                                     {"chexa", volume}});
}();

/// The exponent may follow E, D or just its sign: 1.5-3 is 0.0015.
std::optional<double> parse_real(std::string text) {
  if (const std::size_t letter = text.find_first_of("dDeE"); letter != none) {
    text[letter] = 'e';
  } else if (const std::size_t sign = text.find_first_of("+-", 1); sign != none) {
    text.insert(sign, 1, 'e');
  }
  return parse_number(text);
}

/// The columns of a fixed-field line, with tabs as jumps to the next small field.
std::string columns_of(std::string_view line) {
  constexpr std::size_t data_columns = 72;
  std::string columns(line.substr(0, data_columns));
  for (std::size_t at = 0; (at = columns.find('\t', at)) != none;) {
    columns.replace(at, 1, small_width - at % small_width, ' ');
  }
  columns.resize(data_columns, ' ');
  return columns;
}

bool starts_with_word(std::string_view line, std::string_view word) {
  return equal_ignoring_case(trimmed(line).substr(0, word.size()), word);
}

bool is_begin_bulk(std::string_view line) {
  return starts_with_word(line, "begin") && starts_with_word(trimmed(line).substr(5), "bulk");
}

class NastranReader {
 public:
  NastranReader(std::string_view text, const std::string& name) : in_(text, name), builder_(name) {}

  MeshFile read() {
    for (Scanner ahead = in_; ahead.bytes_left() > 0;) {
      const std::string_view line = ahead.line();
      if (starts_with_word(line, "enddata")) break;
      if (!is_begin_bulk(line)) continue;
      in_ = ahead;
      break;
    }
    while (in_.bytes_left() > 0) {
      std::string_view line = in_.line();
      line = line.substr(0, line.find('$'));
      if (trimmed(line).empty()) continue;
      if (starts_with_word(line, "enddata")) {
        end_card();
        return builder_.finish();
      }
      if (starts_with_word(line, "include")) {
        in_.fail("INCLUDE is not followed. Export the mesh as one file.");
      }
      add_line(line);
    }
    in_.fail(
        "the file has no ENDDATA, so it may be cut off. Copy or export it again, or add "
        "ENDDATA as its last line if it is whole.");
  }

 private:
  /// Starts a card, or continues one.
  void add_line(std::string_view line) {
    const bool free = line.find(',') != none;
    const std::string columns = free ? "" : columns_of(line);
    const std::string_view head =
        trimmed(free ? line.substr(0, line.find(',')) : std::string_view(columns).substr(0, 8));
    const std::size_t count = head.starts_with('*') || head.ends_with('*') ? 4 : 8;
    if (!head.empty() && head[0] != '+' && head[0] != '*') {
      end_card();
      const std::size_t end = std::min(head.find_first_of("* \t"), head.size());
      name_ = lower_case(head.substr(0, end));
      aligned_ = head.find_first_not_of("* \t", end) == none;
      mark_ = in_.mark();
    }
    if (filled_ >= most_fields) return;
    fields_.resize(filled_);  // drops the continuation mark of a free-field line
    filled_ += count;
    if (free) {
      for (std::size_t at = line.find(','); at != none && fields_.size() < most_fields;) {
        const std::size_t next = line.find(',', at + 1);
        fields_.emplace_back(trimmed(line.substr(at + 1, next - at - 1)));
        at = next;
      }
    } else {
      const std::size_t width = 8 * small_width / count;
      for (std::size_t at = small_width; at < columns.size(); at += width) {
        fields_.emplace_back(trimmed(std::string_view(columns).substr(at, width)));
      }
    }
  }

  [[noreturn]] void fail(const std::string& message) const {
    throw InputError(in_.where(mark_), message);
  }

  template <class Number>
  [[nodiscard]] Number field(std::size_t index, std::optional<Number> if_blank = {}) const {
    const std::string& text = fields_[index];
    std::optional<Number> value = if_blank;
    if (!text.empty()) {
      if constexpr (std::is_integral_v<Number>) {
        value = parse_integer(text);
      } else {
        value = parse_real(text);
      }
    }
    if (value && aligned_) return *value;
    fail(
        fmt::format("field {} of this card is {}, not a {} number. Keep fields in columns of 8 (16 "
                    "after a *) or separate them with commas.",
                    index + 2, aligned_ ? in_quotes(text) : "out of its columns",
                    std::is_integral_v<Number> ? "whole" : "finite"));
  }

  void require_global_axes() const {
    if (const auto system = field<std::int64_t>(1, 0); system != 0) {
      fail(
          fmt::format("nodes in the local coordinate system {} are not supported. Export the mesh "
                      "in global coordinates.",
                      system));
    }
  }

  void end_card() {
    fields_.resize(most_fields);
    const auto card = std::ranges::find(element_cards, name_, &ElementCard::name);
    if (name_ == "grid") {
      const auto number = field<std::int64_t>(0);
      require_global_axes();
      builder_.add_node(
          number, in_.checked({field<double>(2, 0), field<double>(3, 0), field<double>(4, 0)}));
    } else if (name_ == "grdset") {
      require_global_axes();
    } else if (card != element_cards.end()) {
      NumberedElement element{field<std::int64_t>(0), card->shape, card->higher_order};
      for (int i = 0; i < card->corners; ++i) element.corners[i] = field<std::int64_t>(2 + i);
      // A property may be given by name; it then makes no group.
      const auto property = parse_integer(fields_[1]);
      if (card->corners == 2 && property) {
        builder_.add_line(element, *property);
      } else {
        builder_.add_element(element);
      }
    } else if (name_.starts_with("ctr") || name_.starts_with("cq") || name_.starts_with("cplst")) {
      fail(
          fmt::format("surface elements of the kind {} are not supported. Export the mesh with "
                      "CTRIA3 or CQUAD4.",
                      in_quotes(name_)));
    } else if (name_.starts_with('=')) {
      fail("cards that repeat others with = are not supported. Export every card in full.");
    }
    fields_.clear();
    filled_ = 0;
  }

  static constexpr std::size_t most_fields = 6;  ///< a quadrangle's number, property and corners
  Scanner in_;
  MeshBuilder builder_;
  // The card being gathered.
  std::string name_;
  bool aligned_ = true;
  std::size_t mark_ = 0, filled_ = 0;
  std::vector<std::string> fields_;
};

}  // namespace

bool has_nastran_cards(std::string_view text) {
  for (Scanner in(text, ""); in.bytes_left() > 0;) {
    const std::string_view line = in.line();
    const std::string_view name = line.substr(0, line.find_first_of("*, \t"));
    if (is_begin_bulk(line) || equal_ignoring_case(name, "grid") ||
        equal_ignoring_case(name, "ctria3")) {
      return true;
    }
  }
  return false;
}

MeshFile read_nastran(std::string_view text, const std::string& name) {
  return NastranReader(text, name).read();
}

}  // namespace ninefold
