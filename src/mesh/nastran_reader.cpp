#include <deque>
#include <filesystem>
#include <set>

#include "core/text.hpp"
#include "mesh/mesh_builder.hpp"
#include "mesh/nastran_grids.hpp"
#include "mesh/readers.hpp"
#include "mesh/scanner.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

using Shape = NumberedElement::Shape;
using nastran::Card, nastran::Grids, nastran::Origin;

constexpr std::size_t none = std::string_view::npos;
constexpr std::size_t max_include_depth = 32, max_includes = 10'000;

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

const ElementCard* element_card(std::string_view name) {
  const auto card = std::ranges::find(element_cards, name, &ElementCard::name);
  return card == element_cards.end() ? nullptr : &*card;
}

bool is_surface_name(std::string_view name) {
  return name.starts_with("ctr") || name.starts_with("cq") || name.starts_with("cplst");
}

bool is_mesh_name(std::string_view name) {
  return Grids::takes(name) || is_surface_name(name) || element_card(name) != nullptr;
}

/// Whether a line is a card of the mesh, and not prose that opens with such a word.
bool is_mesh_card(std::string_view line, std::string_view name) {
  const std::string_view rest = trimmed(line).substr(name.size());
  return is_mesh_name(name) &&
         rest.find_first_not_of("*, \t") == rest.find_first_of("0123456789") && !rest.empty();
}

/// Whether the first field is blank, as that of a continuation line may be.
bool is_indented(std::string_view line) {
  return line.find(',') == none &&
         (line.find_first_not_of(' ') >= 8 || line[line.find_first_not_of(' ')] == '\t');
}

bool starts_with_word(std::string_view line, std::string_view word) {
  return equal_ignoring_case(trimmed(line).substr(0, word.size()), word);
}

bool is_begin_bulk(std::string_view line) {
  return starts_with_word(line, "begin") && starts_with_word(trimmed(line).substr(5), "bulk");
}

bool has_begin_bulk(Scanner in) {
  while (in.bytes_left() > 0) {
    const std::string_view line = in.line();
    if (is_begin_bulk(line)) return true;
    if (starts_with_word(line, "enddata")) break;
  }
  return false;
}

/// The name after INCLUDE, which in quotes may run over several lines.
std::string include_name(std::string_view line, Scanner& in, Origin& origin) {
  const Origin start = origin;
  std::string_view rest = trimmed(trimmed(line).substr(std::string_view("include").size()));
  if (rest.starts_with(',')) rest = trimmed(rest.substr(1));
  const char quote = rest.empty() ? ' ' : rest[0];
  if (quote != '\'' && quote != '"') return std::string(trimmed(rest.substr(0, rest.find('$'))));
  std::string name;
  constexpr std::size_t longest = 4096;
  for (rest.remove_prefix(1); rest.find(quote) == none; rest = trimmed(in.line())) {
    name += rest;
    ++origin.line;
    if (in.bytes_left() == 0 || name.size() > longest)
      start.fail("the name of this file has no closing quote. Add it.");
  }
  return name.append(rest.substr(0, rest.find(quote)));
}

/// A deck is what stands before an ENDDATA of the main file. Files that were joined have several,
/// and each may number its nodes afresh.
class NastranReader {
 public:
  NastranReader(const std::string& name, const IncludeReader& include)
      : name_(name), include_(include), builder_(name) {}

  MeshFile read(std::string_view text) {
    const Origin end = read_file(text, name_);
    if (ended_ || (decks_ > 0 && elements_.empty())) {
      end_deck();
    } else if (decks_ == 0) {
      end.fail(
          "the file has no ENDDATA, so it may be cut off. Copy or export it again, or add ENDDATA "
          "as its last line if it is whole.");
    } else {
      warnings_.push_back(
          fmt::format("left out {} after the last ENDDATA, on line {}. To keep all, add ENDDATA as "
                      "the last line",
                      counted(std::ssize(elements_), "element"), last_end_line_));
    }
    if (decks_with_elements_ > 1) {
      warnings_.emplace_back(
          "elements follow the first ENDDATA, as in files that were joined, and are read too. "
          "Remove them if they are not metal");
    }
    MeshFile file = builder_.finish();
    file.warnings = std::move(warnings_);
    note_some(file, "included", included_);
    note_some(file, "passed over the cards", passed_);
    file.unusable_groups[""] =
        "the mesh has no line groups. Mark the gap with CBAR or CROD elements, or give the port's "
        "ends with from and to.";
    return file;
  }

 private:
  struct Element : NumberedElement {
    std::optional<std::int64_t> property;  ///< the group that it is in
  };

  static void note_some(MeshFile& file, std::string_view deed, const std::set<std::string>& names) {
    constexpr std::size_t most_shown = 12;
    std::vector<std::string_view> shown(names.begin(), names.end());
    if (shown.empty()) return;
    if (shown.size() > most_shown) {
      shown.resize(most_shown);
      shown.back() = "others";
    }
    file.notes.push_back(fmt::format("{} {}", deed, listed(shown, "and")));
  }

  /// Returns the last line.
  Origin read_file(std::string_view text, const std::string& name) {
    Origin origin{file_names_.emplace_back(name)};
    open_files_.push_back(std::filesystem::path(name).lexically_normal());
    const bool is_main = open_files_.size() == 1;
    Scanner in(text, name);
    // Executive and case control, and whatever follows ENDDATA, hold no cards.
    bool in_bulk = !has_begin_bulk(in);
    while (in.bytes_left() > 0) {
      const std::string_view whole = in.line(), line = whole.substr(0, whole.find('$'));
      ++origin.line;
      if (trimmed(line).empty()) continue;
      std::string card_name = Card::name_in(line);
      if (card_name.starts_with("enddata")) {
        end_card();
        ended_ = true;
        in_bulk = false;
        if (!is_main) continue;
        last_end_line_ = origin.line;
        end_deck();
      } else if (card_name.starts_with("include")) {
        end_card();
        const Origin start = origin;
        read_included(include_name(whole, in, origin), start, !in_bulk);
      } else if (card_name == "begin" || is_begin_bulk(line)) {
        end_card();
        in_bulk = true;
      } else if (is_mesh_card(line, card_name) ||
                 (in_bulk && !card_name.empty() && !is_indented(line))) {
        end_card();
        in_bulk = true;
        card_.begin(std::move(card_name), origin);
        card_.add_line(line);
      } else if (in_bulk) {
        card_.add_line(line);
      }
    }
    end_card();
    open_files_.pop_back();
    return origin;
  }

  /// A file outside the bulk data, such as a solver's settings, need not be there.
  void read_included(std::string name, const Origin& origin, bool optional) {
    namespace fs = std::filesystem;
    if (!include_) origin.fail("INCLUDE cannot be followed here. Export the mesh as one file.");
    if (name.empty()) origin.fail("INCLUDE names no file. Give its name in quotes.");
    if (++include_count_ > max_includes || open_files_.size() > max_include_depth) {
      origin.fail(
          "INCLUDE is past the limit of {} files, or of {} within one another. Export the mesh as "
          "one file.",
          max_includes, max_include_depth);
    }
    // From the folder of the file that includes it, or else from that of the main file.
    std::vector<std::string> paths{std::string(origin.file), name_};
    std::ranges::replace(name, '\\', '/');
    for (std::string& path : paths) {
      std::ranges::replace(path, '\\', '/');
      path = (fs::path(path).parent_path() / name).lexically_normal();
    }
    IncludedFile file;
    try {
      file = include_(paths, origin.where());
    } catch (const InputError& error) {
      if (!optional) throw;
      const std::string_view cause = error.what();
      warnings_.push_back(fmt::format("passed over an INCLUDE outside the bulk data. {}",
                                      cause.substr(0, cause.rfind('.'))));
      return;
    }
    if (std::ranges::count(open_files_, fs::path(file.name)) > 0) {
      origin.fail("{} includes itself, directly or through other files. Remove this INCLUDE.",
                  in_quotes(file.name));
    }
    included_bytes_ += std::ssize(file.bytes);
    builder_.require_within(included_bytes_, max_mesh_bytes, "bytes in included files");
    included_.insert(in_quotes(file.name));
    read_file(decode_text(file.bytes, file.name), file.name);
  }

  void end_card() {
    const std::string& name = card_.name();
    if (name.empty()) return;
    if (Grids::takes(name)) {
      builder_.require_within(std::ssize(grids_.all()) + 1, max_mesh_nodes, "nodes");
      grids_.add(card_);
    } else if (const ElementCard* kind = element_card(name)) {
      builder_.require_within(std::ssize(elements_) + 1, max_mesh_elements, "elements");
      Element element{{card_.integer(0), kind->shape, kind->higher_order}};
      for (int i = 0; i < kind->corners; ++i) element.corners[i] = card_.integer(2 + i);
      // A property may be given by name; it then makes no group.
      if (kind->corners >= 2) element.property = parse_integer(card_.text(1));
      elements_.push_back(element);
    } else if (is_surface_name(name)) {
      card_.origin().fail(
          "surface elements of the kind {} are not supported. Export the mesh with CTRIA3 or "
          "CQUAD4.",
          in_quotes(name));
    } else if (name.starts_with('=')) {
      card_.origin().fail(
          "cards that repeat others with = are not supported. Export every card in full.");
    } else if (passed_.size() < 100) {
      passed_.insert(in_quotes(name));
    }
    ended_ = ended_ && !is_mesh_name(name);
    card_.begin("", {});
  }

  void end_deck() {
    if (grids_.all().empty() && elements_.empty() && decks_ > 0) return;
    for (const std::int64_t number : last_numbers_) numbers_.try_emplace(number, number);
    last_numbers_.clear();
    for (const Grids::Grid& grid : grids_.all()) {
      std::int64_t number = grid.number;
      if (const auto earlier = numbers_.find(number); earlier != numbers_.end()) {
        // Numbers of 2^40 and more are free, as NASTRAN's have 8 digits.
        number = earlier->second = number ^ static_cast<std::int64_t>(decks_ << 40U);
      }
      last_numbers_.push_back(grid.number);
      builder_.add_node(number, grids_.position(grid));
    }
    for (Element& element : elements_) {
      for (std::int64_t& corner : element.corners) {
        if (const auto found = numbers_.find(corner); found != numbers_.end())
          corner = found->second;
      }
      if (element.shape == Shape::line && element.property) {
        builder_.add_line(element, *element.property);
      } else if (const auto face = builder_.add_element(element); face && element.property) {
        builder_.add_member(*face, *element.property);
      }
    }
    ++decks_;
    decks_with_elements_ += elements_.empty() ? 0 : 1;
    grids_ = {};
    elements_ = {};
  }

  const std::string& name_;
  const IncludeReader& include_;
  MeshBuilder builder_;
  std::set<std::string> included_, passed_;  ///< names of files and of cards, for notes
  std::vector<std::string> warnings_;

  std::deque<std::string> file_names_;  ///< for `Origin`
  std::vector<std::filesystem::path> open_files_;
  std::size_t include_count_ = 0;
  std::int64_t included_bytes_ = 0;

  // The deck being gathered.
  Card card_;
  Grids grids_;
  std::vector<Element> elements_;
  bool ended_ = false;  ///< whether an ENDDATA, in any file, follows its last card

  std::uint64_t decks_ = 0, decks_with_elements_ = 0;
  std::int64_t last_end_line_ = 0;
  std::vector<std::int64_t> last_numbers_;  ///< of the nodes of the last deck
  /// The builder's number for each node of the earlier decks.
  std::unordered_map<std::int64_t, std::int64_t> numbers_;
};

}  // namespace

bool has_nastran_cards(std::string_view text) {
  for (Scanner in(text, ""); in.bytes_left() > 0;) {
    const std::string_view line = in.line();
    const std::string_view name = line.substr(0, line.find_first_of("*, \t"));
    // Gmsh's scripts have an Include too, which ends with a semicolon.
    const bool includes = equal_ignoring_case(name, "include") && line.find(';') == none;
    if (includes || is_begin_bulk(line) || equal_ignoring_case(name, "grid") ||
        equal_ignoring_case(name, "ctria3")) {
      return true;
    }
  }
  return false;
}

MeshFile read_nastran(std::string_view text, const std::string& name,
                      const IncludeReader& include) {
  return NastranReader(name, include).read(text);
}

}  // namespace ninefold
