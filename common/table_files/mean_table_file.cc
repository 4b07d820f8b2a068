#include "common/table_files/mean_table_file.h"

#include <algorithm>
#include <cmath>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/table_files/log_column.h"
#include "common/table_files/log_r_files.h"
#include "common/table_files/tops_file.h"

namespace radclosure {
namespace {

using Points = MeanOpacityTable::Points;

constexpr Quantity kMeansTemperature = {"T", "K"}, kMeansDensity = {"rho", "g cm^-3"};
constexpr Quantity kPlanckMean = {"kappaP", "cm^2 g^-1", Quantity::kMeanOpacity};
constexpr Quantity kRosselandMean = {"kappaR", "cm^2 g^-1", Quantity::kMeanOpacity};

// A mean under a name that is nearly right would be replaced by the other in silence.
bool looks_like_mean(const std::string& name) {
  return lower_case(name).find("kappa") != std::string::npos;
}
constexpr std::string_view kNamesOfMeans =
    "the names are kappaP and kappaR, or log10kappaP and log10kappaR";

Points read_csv(const TableFile& source) {
  TextTable file = source.rows(
      {"T", "rho", "kappaP", "kappaR", "log10T", "log10rho", "log10kappaP", "log10kappaR"});
  const LogColumn temperature(file, kMeansTemperature), density(file, kMeansDensity);
  const LogColumn planck(file, kPlanckMean), rosseland(file, kRosselandMean);
  if (!temperature.exists() || !density.exists() || !(planck.exists() || rosseland.exists())) {
    file.fail(
        "an opacity table needs the columns T, rho, and kappaP or kappaR, each as it is or "
        "with log10 in front; or else OPAL's layout, or the columns energy and kappa_a");
  }
  if (planck.exists() != rosseland.exists() &&
      std::ranges::count_if(file.headings(), looks_like_mean, &Heading::name) > 1) {
    file.fail(fmt::format("only one column has the name of a mean; {}", kNamesOfMeans));
  }
  const LogColumn& absorption = planck.exists() ? planck : rosseland;
  const LogColumn& extinction = rosseland.exists() ? rosseland : planck;
  Points points;
  while (file.next_row()) {
    const MeanOpacityTable::Logs logs = {absorption.value(), extinction.value()};
    if (logs.is_hole() && (temperature.is_blank() || density.is_blank())) continue;
    const auto [point, is_new] = points[temperature.value()].emplace(density.value(), logs);
    if (!is_new && !logs.is_hole() && !point->second.is_hole())
      file.fail("this temperature and density are given twice");
    if (!logs.is_hole()) point->second = logs;
  }
  file.refuse_suspect_rows();
  return points;
}

// Where a quantity is among the columns that the user has named.
struct NamedColumn {
  NamedColumn(const std::vector<std::string_view>& names, const Quantity& sought)
      : quantity(sought) {
    const std::string name = quantity.name;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (names[i] != name && names[i] != "log10" + name) continue;
      if (place) refuse("an opacity table's columns name {} twice", quote(name));
      place = i;
      is_log = names[i] != name;
    }
  }

  double value(const LineReader& file, const std::vector<double>& row) const {
    const double given = row[place.value_or(0)];
    const std::optional<double> taken = table_value(quantity, given, is_log);
    if (!taken)
      file.fail(
          fmt::format("column {} holds {}, which is out of range", place.value_or(0) + 1, given));
    return *taken;
  }

  Quantity quantity;
  std::optional<std::size_t> place;
  bool is_log = false;
};

Points read_named_columns(LineReader& file, std::string_view columns) {
  const std::vector<std::string_view> names = split(columns, ',');
  const NamedColumn temperature(names, kMeansTemperature), density(names, kMeansDensity);
  const NamedColumn planck(names, kPlanckMean), rosseland(names, kRosselandMean);
  const std::ptrdiff_t means = (planck.place ? 1 : 0) + (rosseland.place ? 1 : 0);
  if (!temperature.place || !density.place || means == 0 ||
      std::ssize(names) - std::ranges::count(names, "") != 2 + means) {
    refuse(
        "{}: its columns are given as {}; name T, rho, and kappaP or kappaR, each as it is or with "
        "log10 in front, and leave a blank for any other",
        file.name(), quote(columns));
  }
  Points points;
  while (file.next()) {
    const std::optional<std::vector<double>> row = numbers_in(file.line());
    if (row ? row->empty() : points.empty()) continue;
    if (!row || row->size() != names.size())
      file.fail(fmt::format("this row must have {} numbers, one for each column", names.size()));
    const MeanOpacityTable::Logs logs = {(planck.place ? planck : rosseland).value(file, *row),
                                         (rosseland.place ? rosseland : planck).value(file, *row)};
    if (!points[temperature.value(file, *row)].emplace(density.value(file, *row), logs).second)
      file.fail("this temperature and density are given twice");
  }
  return points;
}

Mixtures by_density(const Points& points, const std::string& path) {
  if (!MeanOpacityTable::has_values(points))
    refuse("{}: the table has no opacities; a point needs a value for each of its means", path);
  return Mixtures({{0, {{0, MeanOpacityTable(points, false)}}}});
}

}  // namespace

Mixtures read_mean_table(const TableFile& source, std::string_view columns) {
  const std::string& path = source.name();
  LineReader file = source.lines();
  if (!columns.empty()) return by_density(read_named_columns(file, columns), path);
  OpalPreamble preamble;
  bool has_mean = false;
  while (file.next()) {
    has_mean = has_mean || file.line().find("kappa") != std::string::npos;
    if (is_opal_header(file.line())) return read_opal(file, preamble);
    if (is_mesa_header(file.line())) return read_mesa(file);
    if (is_tops_header(file.line())) return by_density(read_tops(file), path);
    if (trim(file.line()).starts_with("TABLE")) preamble = {file.line(), preamble.titles + 1};
  }
  try {
    return by_density(read_csv(source), path);
  } catch (const Error& error) {
    if (has_mean) throw;
    throw Error(error.code(),
                std::string(error.what()) +
                    ". For a table with no such header, "
                    "write :columns=rho,T,kappaR,kappaP or the like after the file's name");
  }
}

bool has_means(const Hdf5Table& file) {
  return (file.has(kPlanckMean) || file.has(kRosselandMean)) && !file.has({"energy", "erg"});
}

Mixtures read_mean_table(Hdf5Table& file) {
  const std::vector<double> densities = file.add_axis(kMeansDensity);
  const std::vector<double> temperatures = file.add_axis(kMeansTemperature);
  if (densities.empty() || temperatures.empty())
    refuse("{}: a table of means needs the axes 'rho' and 'T'", file.path());
  std::vector<double> planck = file.opacity(kPlanckMean), rosseland = file.opacity(kRosselandMean);
  if ((planck.empty() || rosseland.empty()) &&
      std::ranges::count_if(file.names(), looks_like_mean) > 1)
    refuse("{}: only one dataset has the name of a mean; {}", file.path(), kNamesOfMeans);
  if (planck.empty()) planck = rosseland;
  if (rosseland.empty()) rosseland = planck;
  Points points;
  for (std::size_t i = 0; i < planck.size(); ++i) {
    points[temperatures[i % temperatures.size()]][densities[i / temperatures.size()]] = {
        planck[i], rosseland[i]};
  }
  return by_density(points, file.path());
}

}  // namespace radclosure
