#include "case/request.hpp"

#include <fmt/format.h>

#include <set>

#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "case/near_field_input.hpp"
#include "case/request_values.hpp"
#include "case/weights.hpp"
#include "core/text.hpp"
#include "ninefold/errors.hpp"

namespace ninefold {
namespace {

bool read_flag(const Table& table, std::string_view key) {
  const auto value = table.find(key);
  return value && value->boolean();
}

std::string read_unique_name(const Table& table, const std::string& fallback,
                             std::set<std::string>& taken) {
  constexpr std::size_t longest = 500;
  const auto value = table.find("name");
  std::string name = value ? value->text() : fallback;
  if (value && (name.empty() || name.size() > longest || name.find('\0') != std::string::npos)) {
    value->fail(fmt::format("a name has 1 to {} bytes, none of them zero. Give another.", longest));
  }
  if (!taken.insert(name).second) {
    throw InputError(table.where("name"),
                     fmt::format("the name {} is used twice. Give each its own.", in_quotes(name)));
  }
  return name;
}

Taper read_taper(const Value& value) {
  const auto type_of = [](const Value& word) {
    return static_cast<Taper::Type>(word.choice(words_of("taper", "type")));
  };
  if (!value.is_table()) return {.type = type_of(value)};
  const Table table = value.table();
  table.allow(keys_of("taper"));
  Taper taper{.type = type_of(table.at("type", "\"taylor\""))};
  const auto find = [&](std::string_view key, bool applies) {
    auto found = table.find(key);
    if (found && !applies) found->fail("this type of taper has no such setting. Remove it.");
    return found;
  };
  const bool taylor = taper.type == Taper::Type::taylor;
  if (const auto level = find("side_lobe_db", taylor || taper.type == Taper::Type::chebyshev)) {
    taper.side_lobe_db = std::abs(level->number(-150, 150));
    if (taper.side_lobe_db < 10)
      level->fail("side lobes must be 10 dB down or more. Give -30, say.");
  }
  if (const auto nbar = find("nbar", taylor)) taper.nbar = static_cast<int>(nbar->integer(1, 100));
  if (const auto exponent = find("exponent", taper.type == Taper::Type::cosine)) {
    taper.exponent = exponent->number(0, 10);
  }
  return taper;
}

constexpr std::array<std::string_view, 7> aperture_keys{
    "taper", "array", "cell_port", "polarization", "sequential_rotation", "phase_bits", "failed"};

/// As a wave that leaves has it. One that arrives has the conjugate, and cannot have x or y.
BeamPolarization read_polarization(const Value& value, bool arrives) {
  if (value.is_number()) {
    const double angle = radians(value.number(-360, 360));
    return {std::cos(angle), std::sin(angle)};
  }
  const std::size_t word = value.choice(words_of(arrives ? "plane_wave" : "steer", "polarization"));
  if (word / 2 == 2) return {std::sqrt(0.5), Complex(0, word == 4 ? -1 : 1) * std::sqrt(0.5)};
  return {word % 2 == 0 ? 1 : 0, word % 2 == 0 ? 0 : 1, word >= 6};
}

/// Each key may stand in either table.
Aperture read_aperture(const Table& table, const Table& other) {
  const auto find = [&](std::string_view key) {
    return (table.has(key) ? table : other).find(key);
  };
  Aperture aperture;
  if (const auto taper = find("taper")) aperture.taper = read_taper(*taper);
  if (const auto array = find("array")) aperture.array = array->text();
  if (const auto bits = find("phase_bits"))
    aperture.phase_bits = static_cast<int>(bits->integer(1, 24));
  if (const auto failed = find("failed")) {
    for (const Value& port : failed->is_list() ? failed->list() : std::vector{*failed})
      aperture.failed.push_back(port.integer(1, 1'000'000'000));
  }
  if (const auto polarization = find("polarization"))
    aperture.polarization = read_polarization(*polarization, false);
  if (const auto rotation = find("sequential_rotation"); rotation && rotation->boolean()) {
    if (!aperture.polarization)
      rotation->fail(R"(the phases follow from the hand. Add polarization = "rhcp" or "lhcp".)");
    aperture.polarization->is_sequential = true;
  }
  if (const auto port = find("cell_port"); port && port->is_text()) {
    aperture.cell_port = port->text();
  } else if (port) {
    aperture.cell_port = static_cast<int>(port->integer(1, 1'000'000));
  }
  return aperture;
}

Direction read_direction(const Table& table) {
  const auto phi = table.find("phi");
  return {radians(table.at("theta", "30").number(-360, 360)),
          radians(phi ? phi->number(-360, 360) : 0)};
}

/// The aperture's keys may stand inside `steer` or beside it.
Steering read_steering(const Table& steer, const Table& excitation) {
  steer.allow(keys_of("steer"));
  for (const std::string_view key : aperture_keys) {
    if (steer.has(key) && excitation.has(key)) {
      excitation.at(key).fail("this is also given inside steer. Remove one of the two.");
    }
  }
  return {read_direction(steer), read_aperture(steer, excitation)};
}

PlaneWave read_plane_wave(const Table& table) {
  table.allow(keys_of("plane_wave"));
  PlaneWave wave{.from = read_direction(table)};
  const auto polarization = table.find("polarization");
  if (!polarization) return wave;
  const BeamPolarization own = read_polarization(*polarization, true);
  return {wave.from, own.first, own.second.imag() == 0 ? own.second : -own.second};
}

Excitation read_excitation(const Table& table, std::string name, Files& files, Observer& observer) {
  std::optional<Value> source;
  for (const char* key : {"port", "steer", "weights", "plane_wave"}) {
    if (source && table.has(key)) {
      table.at(key).fail("an excitation has one source. Give this an [[excitation]] of its own.");
    }
    if (!source) source = table.find(key);
  }
  if (!source) table.fail("nothing is driven. Add one of port, steer, weights or plane_wave.");
  for (const std::string_view key : aperture_keys) {
    if (table.has(key) && !table.has("steer")) {
      table.at(key).fail("this goes with steer only. Remove it, or steer a beam.");
    }
  }
  Excitation excitation{source->where(), std::move(name), {}, read_flag(table, "currents")};
  if (table.has("port")) {
    excitation.source = SinglePort{source->integer(1, 1'000'000'000)};
  } else if (table.has("steer")) {
    excitation.source = read_steering(source->table(), table);
  } else if (table.has("plane_wave")) {
    excitation.source = read_plane_wave(source->table());
  } else {
    const std::string& file = source->text();
    excitation.where += " = " + in_quotes(file);
    excitation.source = Weights{
        parse_weights(files.read(file, source->where(), max_weights_bytes), file, observer)};
  }
  return excitation;
}

/// Refuses a grid that the format cannot hold.
void require_grid(PatternFormat format, const AngleGrid& angles, const Value& word) {
  if (format == PatternFormat::ffe) return;
  const auto spans = [](const std::vector<double>& values, double last) {
    return is_evenly_spaced(values) && values.front() == 0 && values.back() == last;
  };
  if (format == PatternFormat::cut) {
    if (is_evenly_spaced(angles.theta_deg)) return;
    word.fail("this format needs theta in equal steps. Give theta = {start, stop, count}.");
  }
  if (spans(angles.theta_deg, 180) && spans(angles.phi_deg, 360)) return;
  word.fail(
      "this format needs the whole sphere in equal steps. Give theta = {start = 0, stop = 180, "
      "count = 91} and phi = {start = 0, stop = 360, count = 181}, or leave both out.");
}

FarFieldRequest read_far_field(const Table& root, FarFieldRequest result) {
  if (!root.has("far_field")) return result;
  const Table table = root.at("far_field").table();
  table.allow(keys_of("far_field"));
  result.element_patterns = read_flag(table, "element_patterns");
  if (result.element_patterns || table.has("formats")) {
    result.angles = {evenly_spaced(0, 180, 91), evenly_spaced(0, 360, 181)};
  }
  result.angles = read_angles(table, result.angles);
  if (table.has("u") || table.has("v")) {
    constexpr std::string_view example = "{start = -1, stop = 1, count = 101}";
    result.uv = {read_samples(table.at("u", example), 1), read_samples(table.at("v", example), 1)};
    if (std::ssize(result.uv.u) * std::ssize(result.uv.v) > max_directions) {
      table.fail(fmt::format("u and v make more than the limit of {} directions. Give fewer.",
                             max_directions));
    }
    if (result.uv.points().empty()) {
      table.fail("no pair of u and v is a direction. Give some with u^2 + v^2 at most 1.");
    }
  }
  if (const auto co = table.find("co_polar")) {
    result.co_polar_deg = co->is_text() ? 90.0 * co->choice(words_of("far_field", "co_polar"))
                                        : co->number(-360, 360);
  }
  if (const auto formats = table.find("formats")) {
    for (const Value& word : formats->is_list() ? formats->list() : std::vector{*formats}) {
      const auto format = static_cast<PatternFormat>(word.choice(pattern_format_names));
      require_grid(format, result.angles, word);
      if (!result.has(format)) result.formats.push_back(format);
    }
  }
  return result;
}

std::vector<Table> limited_tables(const Table& root, std::string_view key) {
  std::vector<Table> tables = root.tables(key);
  if (std::ssize(tables) > max_excitations) {
    root.at(key).fail(fmt::format("{} of these are more than the limit of {}. Give fewer.",
                                  tables.size(), max_excitations));
  }
  return tables;
}

/// What a case and a file for `post` have in common.
Request read_outputs(const Table& root, const Table& run_case, Files& files,
                     const FarFieldRequest& defaults, Observer& observer) {
  Request request{.far_field = read_far_field(root, defaults)};
  std::set<std::string> names;
  for (const Table& table : limited_tables(root, "excitation")) {
    table.allow(keys_of("excitation"));
    std::string name =
        read_unique_name(table, fmt::format("excitation{}", names.size() + 1), names);
    request.excitations.push_back(read_excitation(table, std::move(name), files, observer));
  }
  names.clear();
  for (const Table& table : limited_tables(root, "scan")) {
    table.allow(keys_of("scan"));
    request.scans.push_back(
        {table.where(), read_unique_name(table, fmt::format("scan{}", names.size() + 1), names),
         read_angles(table, {.phi_deg = {0}}), read_aperture(table, table),
         read_flag(table, "all_ports")});
  }
  names.clear();
  for (Index room = max_field_points; const Table& table : limited_tables(root, "near_field")) {
    FieldPoints& field = request.near_fields.emplace_back(
        read_field_points(table, read_unit(run_case.at("unit")).metres, room));
    field.name = read_unique_name(table, fmt::format("near_field{}", names.size() + 1), names);
    room -= std::ssize(field.points);
  }
  if (const auto network = root.find("network")) {
    const Table table = network->table();
    table.allow(keys_of("network"));
    request.z_matrix = read_flag(table, "z");
    request.y_matrix = read_flag(table, "y");
  }
  return request;
}

}  // namespace

Request read_request(const Table& root, Files& files, Observer& observer) {
  if (!root.has("frequency")) {
    root.fail("no frequency is given. Add a [frequency] section with values = [\"2.4 GHz\"].");
  }
  Frequencies frequencies = read_frequencies(root.at("frequency").table());
  const AngleGrid principal_cuts{evenly_spaced(0, 180, 181), {0, 90, 180, 270}};
  Request request = read_outputs(root, root, files, {principal_cuts}, observer);
  request.frequencies = std::move(frequencies);
  if (const auto monostatic = root.find("monostatic")) {
    monostatic->table().allow(keys_of("monostatic"));
    request.monostatic = read_angles(monostatic->table());
  }
  if (const auto store = root.find("store")) {
    const Table table = store->table();
    table.allow(keys_of("store"));
    if (const auto patterns = table.find("port_patterns")) {
      request.store_port_patterns = patterns->boolean();
      if (!patterns->boolean() &&
          (request.far_field.element_patterns || !request.scans.empty() ||
           std::ranges::any_of(request.excitations, &Excitation::is_polarized))) {
        patterns->fail(
            "element patterns, scans and a beam's polarization need the pattern of every port. "
            "Remove this line.");
      }
    }
    if (const auto currents = table.find("port_currents")) {
      request.store_port_currents = currents->boolean();
    }
  }
  return request;
}

Request read_post_request(const Table& root, const Table& run_case, Files& files,
                          const FarFieldRequest& defaults, Observer& observer) {
  constexpr std::string_view remedy = "needs a new solve. Add it to the case, and run that.";
  if (const auto monostatic = root.find("monostatic")) {
    monostatic->fail(fmt::format("a radar cross-section {}", remedy));
  }
  root.allow(keys_of("post"));
  Request request = read_outputs(root, run_case, files, defaults, observer);
  for (const Excitation& excitation : request.excitations) {
    if (excitation.is_plane_wave()) {
      throw InputError(excitation.where, fmt::format("a plane wave {}", remedy));
    }
  }
  return request;
}

}  // namespace ninefold
