#include "common/table_files/energy_table_file.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/table_files/log_column.h"

namespace radclosure {
namespace {

// The gas's axes, the energy, and the two opacities.
constexpr std::size_t kEnergyAxis = EnergyTable::kGasAxes, kAxes = kEnergyAxis + 1;
constexpr std::array<Quantity, kAxes + 2> kQuantities = {
    {{"rho", "g cm^-3"},
     {"T", "K", Quantity::kAxis, true},
     {"Ye", "1", Quantity::kFraction},
     {"energy", "erg", Quantity::kAxis, true},
     {"kappa_a", "cm^2 g^-1", Quantity::kOpacity},
     {"kappa_s", "cm^2 g^-1", Quantity::kOpacity}}};
constexpr std::string_view kNeeds =
    "a table against energy needs 'energy', and 'kappa_a' or 'kappa_s'";

std::vector<std::string> column_names() {
  std::vector<std::string> names;
  for (const Quantity& quantity : kQuantities) {
    names.emplace_back(quantity.name);
    names.push_back(fmt::format("log10{}", quantity.name));
  }
  return names;
}

// Each is a logarithm, but for Ye.
using Axes = std::array<std::vector<double>, kAxes>;

EnergyTable table_on(const Axes& axes, const std::string& path) {
  EnergyTable table = {{axes[0], axes[1], axes[2]}, {}, {}, {}};
  for (const double logarithm : axes[kEnergyAxis])
    table.energies.push_back(std::pow(10, logarithm));
  if (std::ranges::adjacent_find(table.energies) != table.energies.end())
    refuse("{}: two energies differ only by rounding; part them, or drop one", path);
  return table;
}

// A column that is nearly one of the table's would be passed over in silence.
void refuse_other_opacities(const std::vector<std::string>& names, const std::string& path) {
  const std::vector<std::string> known = column_names();
  for (const std::string& name : names) {
    if (lower_case(name).find("kappa") != std::string::npos && std::ranges::count(known, name) == 0)
      refuse("{}: {} is not read; the opacities are 'kappa_a' and 'kappa_s'", path, quote(name));
  }
}

struct CsvRow {
  std::array<double, kAxes> place;
  std::array<double, 2> opacities;
};

CsvRow read_row(const std::vector<LogColumn>& columns, double ye) {
  const auto read = [&](std::size_t index) {
    return columns[index].exists() ? columns[index].value() : 0;
  };
  return {{read(EnergyTable::kDensity), read(EnergyTable::kTemperature), ye, read(kEnergyAxis)},
          {read(kAxes), read(kAxes + 1)}};
}

std::string place_text(const Axes& axes, std::size_t index) {
  std::vector<std::string> parts;
  for (std::size_t axis = kAxes; axis-- > 0; index /= axes[axis].size()) {
    const double value = axes[axis][index % axes[axis].size()];
    if (axes[axis].size() == 1) continue;
    parts.push_back(fmt::format("{} = {:.7g}", kQuantities[axis].name,
                                axis == EnergyTable::kElectrons ? value : std::pow(10, value)));
  }
  return fmt::format("{} in cgs", fmt::join(parts, ", "));
}

// Sorts the rows, which must fill a grid, and returns its axes.
Axes grid_of(std::vector<CsvRow>& rows, const std::string& path) {
  Axes axes;
  for (std::size_t axis = 0; axis < kAxes; ++axis) {
    std::vector<double>& values = axes[axis];
    for (const CsvRow& row : rows) values.push_back(row.place[axis]);
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
  }
  std::ranges::sort(rows, {}, &CsvRow::place);
  for (std::size_t i = 0;; ++i) {
    std::array<double, kAxes> expected = {};
    std::size_t beyond = i;
    for (std::size_t axis = kAxes; axis-- > 0; beyond /= axes[axis].size())
      expected[axis] = axes[axis][beyond % axes[axis].size()];
    if (i > 0 && i < rows.size() && rows[i].place == rows[i - 1].place) {
      refuse("{}: {} is given twice; is a column other than energy, rho, T and Ye an axis?", path,
             place_text(axes, i - 1));
    }
    if (beyond > 0) return axes;
    if (i == rows.size() || rows[i].place != expected)
      refuse("{}: the rows must fill a grid, but none has {}", path, place_text(axes, i));
  }
}

}  // namespace

bool has_energy_column(const TableFile& source) {
  try {
    const TextTable file = source.rows(column_names());
    return (file.find("energy") || file.find("log10energy")) &&
           std::ranges::none_of(std::array{"kappaP", "kappaR", "log10kappaP", "log10kappaR"},
                                [&](const char* mean) { return file.find(mean).has_value(); });
  } catch (const Error&) {
    return false;  // the reader of means has more to say
  }
}

EnergyTable read_energy_table(const TableFile& source) {
  const std::string& path = source.name();
  TextTable file = source.rows(column_names());
  std::vector<LogColumn> columns;
  columns.reserve(kQuantities.size());
  for (const Quantity& quantity : kQuantities) columns.emplace_back(file, quantity);
  const LogColumn &absorption = columns[kAxes], &scattering = columns[kAxes + 1];
  if (!columns[kEnergyAxis].exists() || !(absorption.exists() || scattering.exists()))
    file.fail(kNeeds);
  std::vector<std::string> others;
  for (const Heading& heading : file.headings()) others.push_back(lower_case(heading.name));
  refuse_other_opacities(others, path);

  const std::optional<std::size_t> electrons = file.find("Ye");
  std::vector<CsvRow> rows;
  while (file.next_row()) {
    const double ye = electrons ? file.number(*electrons) : 0;
    if (!(ye >= 0 && ye <= 1)) file.fail(fmt::format("Ye is {}; it lies between 0 and 1", ye));
    rows.push_back(read_row(columns, ye));
  }
  file.refuse_suspect_rows();
  if (rows.empty()) refuse("{}: the table has no opacities", path);
  EnergyTable table = table_on(grid_of(rows, path), path);
  for (const CsvRow& row : rows) {
    if (absorption.exists()) table.absorption.push_back(row.opacities[0]);
    if (scattering.exists()) table.scattering.push_back(row.opacities[1]);
  }
  if (!table.fill_holes()) refuse("{}: a column of opacities has no value in any row", path);
  return table;
}

EnergyTable read_energy_table(Hdf5Table& file) {
  refuse_other_opacities(file.names(), file.path());
  if (!file.has(kQuantities[kEnergyAxis]) ||
      !(file.has(kQuantities[kAxes]) || file.has(kQuantities[kAxes + 1]))) {
    refuse("{}: {}", file.path(), kNeeds);
  }
  Axes axes;
  for (std::size_t axis = 0; axis < kAxes; ++axis) {
    axes[axis] = file.add_axis(kQuantities[axis]);
    if (axes[axis].empty()) axes[axis] = {0};
  }
  EnergyTable table = table_on(axes, file.path());
  table.absorption = file.opacity(kQuantities[kAxes]);
  table.scattering = file.opacity(kQuantities[kAxes + 1]);
  table.fill_holes();
  return table;
}

}  // namespace radclosure
