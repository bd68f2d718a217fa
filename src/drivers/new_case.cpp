#include "drivers/new_case.hpp"

#include <fmt/format.h>

#include "case/arithmetic.hpp"
#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "case/material_input.hpp"
#include "core/atomic_file.hpp"
#include "core/text.hpp"
#include "drivers/tune.hpp"
#include "elements/starter_design.hpp"
#include "files/formats/case_schema.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

std::size_t choice_of(const std::string& option, std::string_view noun, const std::string& typed,
                      std::span<const std::string_view> words) {
  const auto found = std::ranges::find_if(
      words, [&](std::string_view word) { return equal_ignoring_case(word, typed); });
  if (found != words.end()) return found - words.begin();
  throw InputError(option, fmt::format("there is no {} {}.{} Choose {}.", noun, in_quotes(typed),
                                       suggestion(typed, words), listed(words)));
}

double frequency_of(const std::string& typed) {
  constexpr double least_hz = 1e6, most_hz = 1e12;
  const std::optional<double> hertz = parse_quantity(typed, "Hz");
  if (hertz && *hertz >= least_hz && *hertz <= most_hz) return *hertz;
  throw InputError("--frequency", in_quotes(typed) +
                                      " is no frequency from 1 MHz to 1 THz. Give it with its "
                                      "unit, as in 2.45GHz, or in hertz.");
}

/// From millimetres, another unit or wavelengths. Its limits are in wavelengths.
double millimetres_of(const std::string& option, const std::string& typed, const ElementType& type,
                      double least, double most) {
  const double wavelength = 1e-6 * speed_of_light / type.matched_ghz;
  std::string text = plain_symbols(typed);
  const std::size_t digits = std::min(text.size(), text.find_first_not_of("0123456789. "));
  const auto unit = std::ranges::find(unit_names, length_symbol(text.substr(digits)));
  double value = undefined;
  try {
    value = unit == unit_names.end() ? evaluate_formula(text, {{"wavelength", wavelength}})
                                     : 1e3 * unit_metres[unit - unit_names.begin()] *
                                           evaluate_formula(text.substr(0, digits), {});
  } catch (const FormulaError&) {
    value = undefined;  // whose remedy would be a case file's
  }
  if (value >= least * wavelength && value <= most * wavelength) return value;
  throw InputError(
      option, fmt::format("{} is no length from {:.3g} to {:.3g} mm, which is {} to {} "
                          "wavelengths. Give it as in 5.4, 20mil or 0.5wavelength.",
                          in_quotes(typed), least * wavelength, most * wavelength, least, most));
}

Site count_of(const std::vector<int>& count) {
  const auto [least, most] = std::ranges::minmax(count);
  if (count.size() <= 2 && least >= 1 && most <= max_cells / (count.size() == 1 ? most : least))
    return {count.front(), count.back()};
  throw InputError(
      "--count",
      fmt::format("an array has 1 to {} cells. Give those along x and y, as in --count 8 8.",
                  max_cells));
}

void apply_board(ElementType& type, const NewOptions& options) {
  const bool is_block = has_board(type) && type.starter.layers.empty() && !type.connected;
  if (!has_board(type) || (is_block && !options.thickness.empty())) {
    throw InputError(
        options.thickness.empty() ? "--laminate" : "--thickness",
        fmt::format("a {} has no board. Leave this out, or take a printed element.", type.name));
  }
  Board board;
  if (!options.laminate.empty()) {
    const Laminate& chosen =
        laminates()[choice_of("--laminate", "laminate", options.laminate, laminate_names())];
    board = {chosen.name, chosen.permittivity};
  }
  if (!options.thickness.empty())
    board.thickness_mm = millimetres_of("--thickness", options.thickness, type, 0.001, 0.1);
  const std::string own =
      type.starter.layers.empty()
          ? std::string(type.dielectric.material)
          : fmt::format("laminate = \"{}\"", type.starter.layers[board_layer(type)].laminate);
  change_board(type, board, read_permittivity(material_of(own), 1).real());
}

bool is_more_than_scaled(const NewOptions& options) {
  return !options.count.empty() ||
         !(options.pitch + options.laminate + options.thickness + options.polarization).empty();
}

ElementType first_guess(ElementType type, const NewOptions& options) {
  if (!options.frequency.empty() || is_more_than_scaled(options))
    design_for(
        type, options.frequency.empty() ? 1e9 * type.matched_ghz : frequency_of(options.frequency));
  if (!options.count.empty()) type.starter.count = count_of(options.count);
  if (!options.laminate.empty() || !options.thickness.empty()) apply_board(type, options);
  if (!options.polarization.empty()) {
    if (type.polarizations == 0)
      throw InputError("--polarization", fmt::format("a {} has one. Leave this out.", type.name));
    const auto words = words_of("element", "polarization").first(type.polarizations);
    change_polarization(
        type, words[choice_of("--polarization", "polarisation", options.polarization, words)]);
  }
  if (!options.pitch.empty())
    change_pitch(type, millimetres_of("--pitch", options.pitch, type, 0.05, 5));
  return type;
}

/// The trials' results are removed again, and so is a folder that was made for them.
class TrialFolder {
 public:
  explicit TrialFolder(const fs::path& folder) : path(folder / ".ninefold-trials") {}
  TrialFolder(const TrialFolder&) = delete;
  TrialFolder& operator=(const TrialFolder&) = delete;
  ~TrialFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
    if (is_new_) fs::remove(path.parent_path(), ignored);
  }
  fs::path path;

 private:
  std::error_code error_;
  bool is_new_ = !fs::exists(path.parent_path(), error_);
};

void match(ElementType& type, const fs::path& folder, int threads, Observer& observer) {
  Observer silent;
  const Case trial = parse_case(trial_case(type), "the starter", Files(), silent);
  observer.note("Solving a few cells, to match them. With --guess, this is left out.");
  const TrialFolder trials(folder);
  const Tuning tuning = tune(trial, {.out = trials.path, .threads = threads}, observer);
  const Trial& best = tuning.trials[tuning.best];
  for (std::size_t i = 0; i < best.values.size(); ++i) {
    const std::string_view name =
        std::ranges::find(type.tuned, tuning.request.parameters[i].name, &ElementType::Tuned::name)
            ->name;
    if (name == "impedance") {
      type.starter.impedance_ohm = best.values[i];
    } else {
      type.starter.dimensions[name] = best.values[i];
    }
  }
  if (best.excess_db({.axial_ratio_db = 3}) <= 0) return;
  observer.warning(fmt::format(
      "the starter is not matched: at best, {}. Try another pitch, count or board, or vary more "
      "dimensions with ninefold tune.",
      describe(tuning.request, best)));
}

}  // namespace

fs::path new_case(const std::string& type, const fs::path& folder, const NewOptions& options,
                  Observer& observer) {
  ElementType chosen =
      first_guess(element_types()[choice_of("", "element", type, element_names())], options);
  fs::path path = folder / "case.toml";
  std::error_code error;
  const auto is_taken = [&](const fs::path& file) {
    return fs::exists(fs::symlink_status(file, error));
  };
  const auto require_free = [&] {
    if (!is_taken(path)) return;
    throw InputError(path.string(), "this file exists. Choose another folder, or remove the file.");
  };
  require_free();
  if (is_more_than_scaled(options) && !options.is_guess) {
    match(chosen, folder, options.threads, observer);
    require_free();
  }
  fs::create_directories(folder, error);
  if (error) {
    throw InputError(folder.string(), fmt::format("the folder cannot be made ({}). Choose another.",
                                                  error.message()));
  }
  write_file(path, fmt::format("#:schema ./{}\n{}", schema_file_name, starter_case(chosen)));
  if (!is_taken(folder / schema_file_name)) write_file(folder / schema_file_name, case_schema());
  return path;
}

}  // namespace ninefold
