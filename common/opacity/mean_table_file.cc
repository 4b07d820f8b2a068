#include "common/opacity/mean_table_file.h"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/opacity/log_column.h"

namespace radclosure {
namespace {

using Points = MeanOpacityTable::Points;

// OPAL writes this, or nothing, where it has no value.
constexpr double kOpalAbsent = 9.999;

bool is_opal_header(std::string_view line) {
  const std::vector<std::string_view> parts = words(line);
  return parts.size() > 1 && parts[0] == "logT" && parse_table_number(parts[1]);
}

// OPAL's fields are seven wide, so a minus sign may be all that parts two numbers.
std::vector<std::string_view> opal_fields(std::string_view line) {
  std::vector<std::string_view> fields;
  for (std::string_view word : words(line)) {
    for (std::size_t i = 1; i < word.size(); ++i) {
      if (word[i] != '-' || std::isdigit(static_cast<unsigned char>(word[i - 1])) == 0) continue;
      fields.push_back(word.substr(0, i));
      word.remove_prefix(std::exchange(i, 0));
    }
    fields.push_back(word);
  }
  return fields;
}

// A line of numbers, each with the place where it ends.
struct OpalLine {
  std::vector<double> values;
  std::vector<std::ptrdiff_t> ends;
};

OpalLine opal_numbers(const LineReader& file, std::size_t skipped) {
  OpalLine numbers;
  const std::vector<std::string_view> fields = opal_fields(file.line());
  for (std::size_t i = skipped; i < fields.size(); ++i) {
    const std::optional<double> value = parse_table_number(fields[i]);
    if (!value || !(std::abs(*value) < kLargestLog))
      file.fail(quote(fields[i]) + " is not a logarithm like -1.234");
    numbers.values.push_back(*value);
    numbers.ends.push_back(fields[i].data() + fields[i].size() - file.line().data());
  }
  return numbers;
}

// In a row with blanks, only its place tells which column a number belongs to.
std::size_t opal_column(const LineReader& file, const OpalLine& header, const OpalLine& row,
                        std::size_t i) {
  if (row.values.size() == header.values.size() + 1) return i - 1;
  const auto column =
      std::ranges::find_if(header.ends, [&](auto end) { return std::abs(end - row.ends[i]) <= 2; });
  if (column == header.ends.end() || row.values.size() > header.values.size()) {
    file.fail(fmt::format(
        "this row has {} opacities for {} values of log R, and they do not line up with them",
        row.values.size() - 1, header.values.size()));
  }
  return column - header.ends.begin();
}

// Its numbers have one format, so a last one with fewer digits was cut.
void check_opal_end(const LineReader& file) {
  const std::vector<std::string_view> fields = opal_fields(file.line());
  if (!file.is_unfinished() || fields.size() < 3 || !file.line().ends_with(fields.back())) return;
  const auto decimals = [](std::string_view text) {
    return text.size() - std::min(text.find('.'), text.size());
  };
  const std::size_t usual = decimals(fields[1]);
  const auto is_usual = [&](std::string_view text) { return decimals(text) == usual; };
  if (usual > 3 && decimals(fields.back()) < usual &&
      std::all_of(fields.begin() + 1, fields.end() - 1, is_usual)) {
    file.fail(
        "the file seems to be cut short in this line's last number; if it is whole, end the line");
  }
}

// The file is at its header: "logT", and the values of log R.
Points read_opal(LineReader& file) {
  const OpalLine header = opal_numbers(file, 1);
  Points points;
  while (file.next()) {
    const std::string_view line = trim(file.line());
    if (line.empty() || line.starts_with('#')) continue;
    if (line.starts_with("TABLE") || is_opal_header(line))
      file.fail("a second table starts here; give each table its own file");
    check_opal_end(file);
    const OpalLine row = opal_numbers(file, 0);
    if (points.contains(row.values[0]))
      file.fail(fmt::format("log T = {} is given twice", row.values[0]));
    for (std::size_t i = 1; i < row.values.size(); ++i) {
      const double log_r = header.values[opal_column(file, header, row, i)];
      if (row.values[i] != kOpalAbsent)
        points[row.values[0]][log_r] = {row.values[i], row.values[i]};
    }
  }
  return points;
}

Points read_csv(const std::string& path) {
  TextTable file(
      path, {"T", "rho", "kappaP", "kappaR", "log10T", "log10rho", "log10kappaP", "log10kappaR"});
  const LogColumn temperature(file, "T", "K");
  const LogColumn density(file, "rho", "g cm^-3");
  const LogColumn planck(file, "kappaP", "cm^2 g^-1");
  const LogColumn rosseland(file, "kappaR", "cm^2 g^-1");
  if (!temperature.exists() || !density.exists() || !(planck.exists() || rosseland.exists())) {
    file.fail(
        "an opacity table needs the columns T, rho, and kappaP or kappaR, each as it is or "
        "with log10 in front; or else OPAL's layout, or the columns energy and kappa_a");
  }
  // A mean under a name that is nearly right would be replaced by the other in silence.
  const auto is_mean = [](const Heading& heading) {
    return lower_case(heading.name).find("kappa") != std::string::npos;
  };
  if (planck.exists() != rosseland.exists() &&
      std::ranges::count_if(file.headings(), is_mean) > 1) {
    file.fail(
        "only one column has the name of a mean; the names are kappaP and kappaR, or log10kappaP "
        "and log10kappaR");
  }
  const LogColumn& absorption = planck.exists() ? planck : rosseland;
  const LogColumn& extinction = rosseland.exists() ? rosseland : planck;
  Points points;
  while (file.next_row()) {
    if (absorption.is_blank() && extinction.is_blank()) continue;
    const MeanOpacityTable::Logs logs = {absorption.logarithm(true), extinction.logarithm(true)};
    if (!points[temperature.logarithm(false)].emplace(density.logarithm(false), logs).second) {
      file.fail("this temperature and density are given twice");
    }
  }
  file.refuse_suspect_rows();
  return points;
}

}  // namespace

MeanOpacityTable read_mean_table(const std::string& path) {
  LineReader file(path);
  bool is_opal = false;
  while (!is_opal && file.next()) is_opal = is_opal_header(file.line());
  const Points points = is_opal ? read_opal(file) : read_csv(path);
  if (points.empty()) refuse("{}: the table has no opacities", path);
  return {points, is_opal};
}

}  // namespace radclosure
