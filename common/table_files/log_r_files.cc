#include "common/table_files/log_r_files.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdint>
#include <utility>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/table_files/log_column.h"

namespace radclosure {
namespace {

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

// The fields from `first_opacity` on may be NaN.
OpalLine opal_numbers(const LineReader& file, std::size_t skipped,
                      std::size_t first_opacity = SIZE_MAX) {
  OpalLine numbers;
  const std::vector<std::string_view> fields = opal_fields(file.line());
  for (std::size_t i = skipped; i < fields.size(); ++i) {
    const std::optional<double> value = parse_table_number(fields[i]);
    if (!value || !(std::abs(*value) < kLargestLog || (i >= first_opacity && std::isnan(*value))))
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

// These layouts have no opacity of 0, so -99 with any decimals is a mark for no value too.
double stellar_opacity(double given) {
  constexpr Quantity kMean = {"kappaR", "cm^2 g^-1", Quantity::kMeanOpacity};
  return given <= -99 ? NAN : table_value(kMean, given, true).value_or(NAN);
}

void read_opal_row(const LineReader& file, const OpalLine& header,
                   MeanOpacityTable::Points& points) {
  check_opal_end(file);
  const OpalLine row = opal_numbers(file, 0, 1);
  if (points.contains(row.values[0]))
    file.fail(fmt::format("log T = {} is given twice", row.values[0]));
  auto& isotherm = points[row.values[0]];
  for (const double log_r : header.values) isotherm[log_r] = {NAN, NAN};
  for (std::size_t i = 1; i < row.values.size(); ++i) {
    const double value = stellar_opacity(row.values[i]);
    isotherm[header.values[opal_column(file, header, row, i)]] = {value, value};
  }
}

// The number after a key such as " X=".
std::optional<double> value_after(std::string_view line, std::string_view key) {
  const std::size_t place = line.find(key);
  if (place == std::string_view::npos) return std::nullopt;
  const std::vector<std::string_view> rest = words(line.substr(place + key.size()));
  return rest.empty() ? std::nullopt : parse_table_number(rest.front());
}

struct OpalTable {
  std::optional<double> hydrogen, metals;
  std::optional<OpalLine> header = std::nullopt;
  MeanOpacityTable::Points points = {};
  std::size_t rows = 0;
};

OpalTable opal_table_titled(std::string_view line) {
  return {value_after(line, " X="), value_after(line, " Z=")};
}

void check_is_new(const LineReader& file, const std::vector<OpalTable>& known,
                  const OpalTable& next) {
  const auto is_apart = [&](const OpalTable& other) {
    return other.hydrogen && other.metals && next.hydrogen && next.metals &&
           (other.hydrogen != next.hydrogen || other.metals != next.metals);
  };
  if (std::ranges::all_of(known, is_apart)) return;
  file.fail(
      "a second table starts here, with no X= and Z= of its own in its title; give each table its "
      "own file. Those with extra carbon and oxygen are read only one at a time");
}

Mixtures mixtures_of(const LineReader& file, const std::vector<OpalTable>& tables) {
  Mixtures::Tables all;
  for (const OpalTable& table : tables) {
    if (!MeanOpacityTable::has_values(table.points))
      refuse("{}: the table has no opacities", file.name());
    if (table.rows != tables.front().rows) {
      refuse(
          "{}: the table for X = {} and Z = {} has {} rows, and the first {}; is the file cut "
          "short?",
          file.name(), table.hydrogen.value_or(0), table.metals.value_or(0), table.rows,
          tables.front().rows);
    }
    all[table.metals.value_or(0)].emplace(table.hydrogen.value_or(0),
                                          MeanOpacityTable(table.points, true));
  }
  return Mixtures(all);
}

bool next_with_text(LineReader& file) {
  while (file.next()) {
    if (!trim(file.line()).empty()) return true;
  }
  return false;
}

}  // namespace

bool is_opal_header(std::string_view line) {
  const std::vector<std::string_view> parts = words(line);
  return parts.size() > 1 && parts[0] == "logT" && parse_table_number(parts[1]);
}

Mixtures read_opal(LineReader& file, const OpalPreamble& preamble) {
  std::vector<OpalTable> tables = {opal_table_titled(preamble.title)};
  tables.back().header = opal_numbers(file, 1);
  while (next_with_text(file)) {
    const std::string_view line = trim(file.line());
    OpalTable& table = tables.back();
    if (line.starts_with('#') || (!table.header && line == "log R")) continue;
    if (is_opal_header(line) && !table.header) {
      table.header = opal_numbers(file, 1);
    } else if (line.starts_with("TABLE") || is_opal_header(line)) {
      check_is_new(file, tables, opal_table_titled(line));
      tables.push_back(opal_table_titled(line));
    } else if (table.header) {
      read_opal_row(file, *table.header, table.points);
      ++table.rows;
    } else {
      file.fail("after a table's title must come 'logT' and the values of log R");
    }
  }
  // One table may have been taken from a longer file, with all its preamble.
  if (tables.size() > 1 && tables.size() + 1 < preamble.titles) {
    refuse("{}: its summary lists {} tables, but it has {}; is it cut short?", file.name(),
           preamble.titles - 1, tables.size());
  }
  return mixtures_of(file, tables);
}

bool is_mesa_header(std::string_view line) {
  const std::vector<std::string_view> parts = words(line);
  return parts.size() > 4 && parts[0] == "form" && parts[1] == "version";
}

// After the header come its values, a caption, the values of log R, and the rows.
Mixtures read_mesa(LineReader& file) {
  const std::vector<std::string_view> sizes = file.next() ? words(file.line()) : words("");
  if (sizes.size() != 10 || sizes[0] != "1")
    file.fail(
        "only MESA's form 1 is read, which has ten numbers here and no extra carbon or oxygen");
  const double columns = parse_table_number(sizes[4]).value_or(0);
  const double rows = parse_table_number(sizes[7]).value_or(0);
  const bool has_caption = next_with_text(file);
  if (!has_caption || !next_with_text(file)) file.fail("the file ends before its values of log R");
  const OpalLine header = opal_numbers(file, 0);
  OpalTable table;
  for (; next_with_text(file); ++table.rows) {
    if (static_cast<double>(header.values.size()) != columns ||
        opal_fields(file.line()).size() != header.values.size() + 1) {
      file.fail(
          fmt::format("the header promises {} values of log R, and as many in each row", columns));
    }
    read_opal_row(file, header, table.points);
  }
  if (static_cast<double>(table.rows) != rows)
    file.fail(
        fmt::format("the header promises {} temperatures, but there are {}", rows, table.rows));
  return mixtures_of(file, {table});
}

}  // namespace radclosure
