#include "case/port_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "case/csv.hpp"
#include "case/keys.hpp"
#include "case/lengths.hpp"
#include "case/units.hpp"
#include "core/text.hpp"

namespace ninefold {
namespace {

Load read_circuit(const Value& value) {
  const Table table = value.table();
  table.allow(keys_of("circuit"));
  Load load;
  if (const auto r = table.find("resistance")) load.resistance_ohm = r->quantity("ohm", 0, 1e15);
  if (const auto l = table.find("inductance")) load.inductance_h = l->quantity("H", 0, 1e3);
  if (const auto c = table.find("capacitance")) load.capacitance_f = c->quantity("F", 0, 1e3);
  if (load == Load{}) {
    value.fail(
        "the load is empty. Give a resistance, an inductance or a capacitance, or "
        "load = \"short\".");
  }
  if (const auto parallel = table.find("parallel")) load.parallel = parallel->boolean();
  return load;
}

std::vector<Segment> read_group(const Value& value, const PortList::LineGroups& lines) {
  const std::string name = value.is_number()
                               ? std::to_string(value.integer(0, std::numeric_limits<int>::max()))
                               : value.text();
  if (const auto group = lines.find(name); group != lines.end()) return group->second;
  if (lines.empty()) {
    value.fail(
        "the mesh has no line groups. Name a physical curve in Gmsh, or give the port's "
        "ends with from and to.");
  }
  constexpr std::size_t most_shown = 12;
  std::vector<std::string_view> names;
  std::string shown;
  for (const auto& [known, segments] : lines) {
    names.push_back(known);
    if (names.size() <= most_shown) shown += (shown.empty() ? "" : ", ") + in_quotes(known);
  }
  value.fail(fmt::format("the mesh has no line group {}.{} Use one of {}{}.", in_quotes(name),
                         suggestion(name, names), shown, names.size() > most_shown ? ", .." : ""));
}

void read_gap(const Table& table, double unit_m, PortSpec& port) {
  const auto value = table.find("gap");
  if (!value) return;
  if (value->is_number() && !(value->number(-1e300, 1e300) > 0))
    value->fail("a gap must have a length. Give one above 0, or remove the key for a delta gap.");
  port.gap_m = value->number(1e-9, 1e9) * unit_m;
  port.has_default_gap = false;
}

PortSpec read_position(const Table& table, double unit_m, const PortList::LineGroups& lines) {
  PortSpec port{.where = table.where()};
  if (const auto group = table.find("group")) {
    if (table.has("from") || table.has("to")) {
      group->fail("the port has two places. Give either group, or from and to.");
    }
    port.segments = read_group(*group, lines);
  } else {
    port.segments = {{read_point(table.at("from", "[x, y, z]"), 3, unit_m),
                      read_point(table.at("to", "[x, y, z]"), 3, unit_m)}};
    if (port.segments[0][0] == port.segments[0][1]) {
      table.at("to").fail(
          "the port has no length. Give the two ends of a line of mesh edges "
          "across the metal.");
    }
  }
  const Value direction = table.at("direction", "[x, y, z], the way that current crosses the gap");
  port.direction = read_point(direction, 3, 1);
  if (norm(port.direction) < 1e-100) {
    direction.fail("this is no direction. Give the way that current crosses the gap.");
  }
  port.direction = unit(port.direction);
  return port;
}

/// An i or a j that is no part of a name, such as a formula has.
bool has_imaginary_unit(std::string_view text) {
  const std::string plain = " " + lower_case(text) + " ";
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || c == '_'; };
  for (std::size_t at = 1; at + 1 < plain.size(); ++at) {
    const bool ends = !is_letter(plain[at + 1]) || plain.compare(at + 1, 3, "ohm") == 0;
    if ((plain[at] == 'i' || plain[at] == 'j') && !is_letter(plain[at - 1]) && ends) return true;
  }
  return false;
}

}  // namespace

Load read_impedance(const Value& value) {
  constexpr double least_ohm = 1e-6, most_ohm = 1e9;
  if (value.is_list()) {
    const std::vector<Value> parts = value.list(2);
    return {.resistance_ohm = parts[0].quantity("ohm", least_ohm, most_ohm),
            .reactance_ohm = parts[1].quantity("ohm", -most_ohm, most_ohm)};
  }
  if (!value.is_text() || !has_imaginary_unit(value.text()))
    return {.resistance_ohm = value.quantity("ohm", least_ohm, most_ohm)};
  const std::string text = lower_case(plain_symbols(value.text()));
  const std::size_t unit = std::min(text.rfind("ohm"), text.size());
  const bool in_ohms = parse_quantity("1" + text.substr(unit), "ohm").has_value();
  const auto z = in_ohms ? csv::complex_in(text.substr(0, unit)) : std::nullopt;
  if (!z || z->real() < least_ohm || std::max(z->real(), std::abs(z->imag())) > most_ohm) {
    value.fail(fmt::format(
        "{} is no reference impedance. Give a resistance from {:g} to {:g} ohm and a reactance, as "
        "in \"50-20j\" or [50, -20].",
        in_quotes(value.text()), least_ohm, most_ohm));
  }
  return {.resistance_ohm = z->real(), .reactance_ohm = z->imag()};
}

std::string read_name(const Table& table, const std::string& otherwise) {
  constexpr std::size_t longest = 200;
  const auto value = table.find("name");
  if (!value) return otherwise;
  const std::string& name = value->text();
  if (name.empty() || name.size() > longest ||
      std::ranges::any_of(name, [](unsigned char byte) { return byte < ' '; })) {
    value->fail(fmt::format("this cannot be a name. Give one line of 1 to {} bytes.", longest));
  }
  return name;
}

PortList::PortList(const Table& array, const std::vector<PortSpec>& ports) {
  read_termination(array, defaults_);
  for (const PortSpec& spec : ports)
    ports_.push_back({spec, defaults_.termination, defaults_.load});
}

void PortList::read_termination(const Table& table, Port& port) {
  if (const auto impedance = table.find("impedance")) {
    port.spec.load = read_impedance(*impedance);
  }
  const auto load = table.find("load");
  if (!load) return;
  port.termination = Termination::loaded;
  if (load->is_table()) {
    port.load = read_circuit(*load);
    return;
  }
  if (!load->is_text()) {
    load->fail(R"(this is no load. Give "terminated", "open", "short" or {resistance = ...}.)");
  }
  enum Word : std::size_t { terminated, open, shorted, none };
  const std::size_t word = load->choice(words_of("port", "load"));
  port.load = {.open = word == open};
  if (word == terminated) port.termination = Termination::terminated;
  if (word == none) port.termination = Termination::numbered;
}

void PortList::change(const Table& table, const std::string& name, double unit_m) {
  if (ports_.empty() || table.has("direction")) {
    table.fail("the port has no place. Add from and to, or group.");
  }
  std::vector<std::string_view> names;
  for (Port& port : ports_) {
    if (!port.spec.name.empty()) names.push_back(port.spec.name);
    if (!name.empty() && name != port.spec.name) continue;
    read_termination(table, port);
    read_gap(table, unit_m, port.spec);
  }
  if (name.empty() || std::ranges::find(names, name) != names.end()) return;
  table.at("name").fail(
      fmt::format("there is no port {} to change. {}", in_quotes(name),
                  names.empty() ? "Add from and to for a new one."
                                : "Name " + listed(names) + ", or add from and to for a new one."));
}

void PortList::read(const Table& owner, double unit_m, const LineGroups& lines_m) {
  const std::vector<Table> tables = owner.tables("port");
  if (ports_.size() + tables.size() > max_ports_in_cell) {
    owner.fail(
        fmt::format("there are more than the limit of {} ports in a cell. Model the array "
                    "as a repeated cell, with count and pitch.",
                    max_ports_in_cell));
  }
  read_termination(owner, defaults_);
  for (Port& port : ports_) read_termination(owner, port);
  std::vector<std::string> placed;
  for (const Table& table : tables) {
    table.allow(keys_of("port"));
    const std::string name = read_name(table, "");
    if (!table.has("from") && !table.has("to") && !table.has("group")) {
      change(table, name, unit_m);
      continue;
    }
    Port port{read_position(table, unit_m, lines_m), defaults_.termination, defaults_.load};
    port.spec.name = name;
    read_gap(table, unit_m, port.spec);
    read_termination(table, port);
    const auto same = std::ranges::find_if(
        ports_, [&](const Port& other) { return !name.empty() && other.spec.name == name; });
    if (same == ports_.end()) {
      ports_.push_back(port);
    } else if (std::ranges::find(placed, name) == placed.end()) {
      *same = port;
    } else {
      table.at("name").fail("two ports of the cell have this name. Rename one.");
    }
    placed.push_back(name);
  }
}

std::vector<PortSpec> PortList::specs() const {
  std::vector<PortSpec> result;
  for (const Port& port : ports_) {
    PortSpec& spec = result.emplace_back(port.spec);
    spec.numbered = port.termination == Termination::numbered;
    if (port.termination == Termination::loaded) spec.load = port.load;
  }
  return result;
}

}  // namespace ninefold
