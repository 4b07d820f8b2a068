#include "common/table_files/dust_file.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/core/units.h"
#include "common/opacity/grid.h"
#include "common/table_files/log_column.h"

namespace radclosure {
namespace {

struct DustLine {
  std::vector<double> numbers;  // those that it starts with
  bool has_label = false;
  bool has_decimal_comma = false;
};

// The next that is neither blank nor a comment. It is empty at the file's end.
DustLine next_dust_line(LineReader& file) {
  DustLine found;
  while (found.numbers.empty() && !found.has_label && file.next()) {
    const std::string_view line = file.line();
    const std::vector<std::string_view> parts = words(line.substr(0, line.find_first_of("#;!<")));
    for (const std::string_view word : parts) {
      const std::optional<std::vector<double>> numbers = numbers_in(word);
      found.has_label = !numbers;
      if (!numbers) break;
      found.numbers.insert(found.numbers.end(), numbers->begin(), numbers->end());
      found.has_decimal_comma |=
          parts.size() > 1 && numbers->size() == 2 && parse_table_number(word).has_value();
    }
  }
  return found;
}

// As Fortran reads a list: it may go on over lines, and the rest of its last line is passed over.
// It is empty if the file ends first.
std::vector<double> next_dust_row(LineReader& file, std::size_t columns) {
  std::vector<double> row;
  while (row.size() < columns) {
    const DustLine line = next_dust_line(file);
    if (line.has_decimal_comma)
      file.fail("a comma stands within a number; write a decimal point, and no other mark");
    if (row.empty() && line.numbers.size() == 1 && columns == 2)
      file.fail("this row has one number. Is it a dustkapscatmat file, which is not read?");
    row.insert(row.end(), line.numbers.begin(), line.numbers.end());
    if (line.has_label && row.size() < columns)
      file.fail(fmt::format("a row of this format needs {} numbers before any text", columns));
    if (line.numbers.empty()) return {};
  }
  row.resize(columns);
  return row;
}

struct Grain {
  double absorption, scattering;
};

// Light that goes on forwards keeps its momentum, so scattering counts as κ_s (1 − g).
Grain grain_in(const LineReader& file, std::vector<double> row) {
  row.resize(4);
  const Grain logs = {std::log10(row[1]), std::log10(row[2] * (1 - row[3]))};
  if (!is_table_logarithm(std::log10(row[0]), false) ||
      !is_table_logarithm(logs.absorption, true) || !is_table_logarithm(logs.scattering, true) ||
      !(std::abs(row[3]) <= 1)) {
    file.fail("the wavelength must be positive, no opacity negative, and g between -1 and 1");
  }
  return logs;
}

// As in RADMC-3D, a power law goes on beyond the longest wavelength. It never rises.
void extend_to_longer_waves(EnergyTable& table) {
  constexpr double kDecades = 6;
  const double step = std::log10(table.energies[1] / table.energies[0]);
  table.energies.insert(table.energies.begin(), table.energies[0] * std::pow(10, -kDecades));
  for (std::vector<double>* logs : {&table.absorption, &table.scattering}) {
    const double first = logs->front(), slope = ((*logs)[1] - first) / step;
    const bool falls = std::isfinite(slope) && slope > 0;
    logs->insert(
        logs->begin(),
        falls ? std::max(first - kDecades * slope, std::min(first, kLogOfZeroOpacity)) : first);
  }
}

}  // namespace

bool is_dust_file(const TableFile& source) {
  LineReader file = source.lines();
  const DustLine format = next_dust_line(file), count = next_dust_line(file);
  if (format.numbers.size() != 1 || count.numbers.size() != 1) return false;
  // Another table's titles may start with numbers too.
  return !(format.has_label || count.has_label) || next_dust_line(file).numbers.size() > 1;
}

EnergyTable read_dust_table(const TableFile& source) {
  constexpr double kMicron = 1e-4;
  LineReader file = source.lines();
  const double format = next_dust_line(file).numbers.at(0);
  if (format != 1 && format != 2 && format != 3)
    file.fail("a dustkappa file's format is 1, 2 or 3");
  const double count = next_dust_line(file).numbers.at(0);
  if (!(count >= 2)) file.fail("a dustkappa file needs two wavelengths or more");
  std::map<double, Grain> grains;
  while (static_cast<double>(grains.size()) < count) {
    const std::vector<double> row = next_dust_row(file, static_cast<std::size_t>(format) + 1);
    if (row.empty()) {
      file.fail(fmt::format(
          "a dustkappa file of the format {} needs {} rows of {} numbers. Is it cut short, or has "
          "it another format?",
          format, count, format + 1));
    }
    const Grain grain = grain_in(file, row);
    if (!grains.emplace(kCgs.h * kCgs.c / (row[0] * kMicron), grain).second)
      file.fail("this wavelength is given twice");
  }
  if (next_dust_line(file).numbers.size() > 1)
    file.fail(fmt::format("the file promises only {} wavelengths", count));
  EnergyTable table = {{{{0}, {0}, {0}}}, {}, {}, {}, true};
  for (const auto& [energy, grain] : grains) {
    table.energies.push_back(energy);
    table.absorption.push_back(grain.absorption);
    table.scattering.push_back(grain.scattering);
  }
  extend_to_longer_waves(table);
  return table;
}

}  // namespace radclosure
