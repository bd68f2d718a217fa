#include "files/formats/touchstone.hpp"

#include <fmt/format.h>

#include "analysis/network.hpp"
#include "core/progress.hpp"
#include "files/formats/text_file.hpp"
#include "ninefold/version.hpp"

namespace ninefold {
namespace {

std::string comments(const Results& results, bool renormalised) {
  std::string text = fmt::format("! Written by ninefold {}\n", version());
  if (results.run().sweep_tolerance) {
    text += "! Adaptive sweep: the frequencies marked below were solved, the others modelled.\n";
  }
  Index number = 0;
  for (const Gap& port : results.structure().ports) {
    text += fmt::format("! Port[{}] = {} ({}, {}) {}\n", ++number,
                        printable(results.run().array_names[port.array]), port.cell.x + 1,
                        port.cell.y + 1,
                        port.name.empty() ? std::to_string(port.index + 1) : printable(port.name));
  }
  if (!renormalised) return text;
  text +=
      "! The case has complex reference impedances, which this format cannot hold. S is\n"
      "! renormalised to their real parts. The other outputs refer to these, in ohms:\n";
  for (const Complex reference : reference_impedances(results.structure().ports))
    text += fmt::format("!   {}{:+}j\n", reference.real(), reference.imag());
  return text;
}

void append_pair(std::string& text, Complex value) {
  for (const double part : {value.real(), value.imag()}) {
    text += ' ';
    append_scientific(text, part);
  }
}

/// Two ports share one line, column by column. Of more, each row starts a line, and a line holds
/// four pairs.
void write_record(AtomicFile& file, double frequency_hz, const Matrix& matrix) {
  std::string line;
  append_number(line, frequency_hz, 15);
  const Index ports = matrix.rows();
  if (ports <= 2) {
    for (Index i = 0; i < matrix.size(); ++i) append_pair(line, matrix.data()[i]);
    return file.write(line + '\n');
  }
  file.write(line);
  constexpr Index rows_at_once = 256, rows_a_thread = 32;
  for (Index first = 0; first < ports; first += rows_at_once) {
    std::vector<std::string> rows(std::min(rows_at_once, ports - first));
    parallel_ranges(std::ssize(rows), rows_a_thread, [&](Index begin, Index end) {
      for (Index row = begin; row < end; ++row) {
        for (Index col = 0; col < ports; ++col) {
          append_pair(rows[row], matrix(first + row, col));
          if (col % 4 == 3 || col + 1 == ports) rows[row] += '\n';
        }
      }
    });
    for (const std::string& row : rows) file.write(row);
  }
}

}  // namespace

void write_touchstone(const Results& results, char kind,
                      const std::function<Matrix(Index frequency_index)>& matrix_at,
                      const std::filesystem::path& folder, Observer& observer) {
  const std::vector<Complex> exact = reference_impedances(results.structure().ports);
  const bool renormalised = kind == 's' && has_complex_references(results.structure().ports);
  std::vector<double> references(exact.size());
  std::ranges::transform(exact, references.begin(), [](Complex z) { return z.real(); });
  const std::vector<double>& frequencies = results.run().frequencies_hz;
  const Index ports = std::ssize(references);
  const bool version2 = kind != 's' || std::ranges::count(references, references[0]) != ports;
  const std::string name = fmt::format("network.{}{}p", kind, ports);
  AtomicFile file(folder / name);
  file.write(comments(results, renormalised));
  if (renormalised) {
    observer.note("Touchstone holds only real reference impedances, so S in " + name +
                  " is renormalised to their real parts.");
  }
  if (version2) file.write("[Version] 2.0\n");
  file.write(fmt::format("# Hz {} RI R {}\n", static_cast<char>(kind - 'a' + 'A'), references[0]));
  if (version2) {
    file.write(fmt::format("[Number of Ports] {}\n", ports));
    if (ports == 2) file.write("[Two-Port Data Order] 21_12\n");
    file.write(fmt::format("[Number of Frequencies] {}\n[Reference]\n", frequencies.size()));
    for (const double reference : references) file.write(fmt::format(" {}", reference));
    file.write("\n[Network Data]\n");
  }
  Progress progress(observer, "Writing " + name, frequencies.size());
  for (Index index = 0; index < std::ssize(frequencies); ++index) {
    if (results.run().sweep_tolerance && results.is_solved(index)) file.write("! solved\n");
    write_record(file, frequencies[index], matrix_at(index));
    progress.advance(1);
  }
  progress.finish();
  if (version2) file.write("[End]\n");
  file.commit();
}

}  // namespace ninefold
