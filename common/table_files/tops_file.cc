#include "common/table_files/tops_file.h"

#include <cmath>
#include <map>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/table_files/log_column.h"

namespace radclosure {
namespace {

// The number after the first "=" that follows `key`.
double setting(const LineReader& file, std::string_view key) {
  const std::string_view line = file.line();
  const std::size_t equals = line.find('=', line.find(key));
  const auto rest = words(equals == std::string_view::npos ? "" : line.substr(equals + 1));
  const double value = rest.empty() ? 0 : parse_table_number(rest.front()).value_or(0);
  if (!is_table_logarithm(std::log10(value), false))
    file.fail(fmt::format("a positive number must follow '{} ='", key));
  return value;
}

// Where TOPS has no data it takes the nearest density that has, and warns of it. By T and then ρ.
using Substitutes = std::map<std::pair<double, double>, double>;

void read_substitutes(LineReader& file, Substitutes& used) {
  while (file.next()) {
    const std::optional<std::vector<double>> row = numbers_in(file.line());
    if (!row) return;
    if (row->size() == 3) used[{(*row)[0], (*row)[1]}] = (*row)[2];
  }
}

void read_isotherm(LineReader& file, double densities, const Substitutes& used,
                   MeanOpacityTable::Points& points) {
  const double kev = setting(file, "T");
  const auto [isotherm, is_new] =
      points.try_emplace(std::log10(kev * factor_to_cgs("keV", "K", true).value_or(0)));
  if (!is_new) file.fail("this temperature is given twice");
  for (double left = densities; left > 0;) {
    const auto row = file.next() ? numbers_in(file.line()) : std::nullopt;
    if (row && row->empty()) continue;
    if (!row || row->size() != 5)
      file.fail(fmt::format(
          "each temperature needs {} rows of five numbers; is the file cut short?", densities));
    const auto substitute = used.find({kev, row->front()});
    const double log_density =
        std::log10(substitute != used.end() ? substitute->second : row->front());
    const MeanOpacityTable::Logs logs = {std::log10((*row)[2]), std::log10((*row)[1])};
    if (!is_table_logarithm(log_density, false) || !is_table_logarithm(logs.planck, true) ||
        !is_table_logarithm(logs.rosseland, true)) {
      file.fail("a density or an opacity is out of range");
    }
    isotherm->second[log_density] = logs;
    left -= 1;
  }
}

}  // namespace

bool is_tops_header(std::string_view line) {
  return trim(line).starts_with("Number of T") &&
         line.find("Number of rho") != std::string_view::npos;
}

MeanOpacityTable::Points read_tops(LineReader& file) {
  const double temperatures = setting(file, "of T"), densities = setting(file, "of rho");
  Substitutes used;
  MeanOpacityTable::Points points;
  while (file.next()) {
    if (file.line().find("Den Used") != std::string::npos) read_substitutes(file, used);
    if (file.line().find("Ross opa") != std::string::npos)
      read_isotherm(file, densities, used, points);
  }
  if (static_cast<double>(points.size()) != temperatures) {
    refuse("{}: its header promises {} temperatures, but it has means for {}; is it cut short?",
           file.name(), temperatures, points.size());
  }
  return points;
}

}  // namespace radclosure
