#include "common/core/csv_reader.h"

#include <algorithm>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure {
namespace {

// Moves a quoted field from the start of `rest` to `field`. Inside it, "" is one quote.
bool take_quoted(std::string_view& rest, std::string& field) {
  field.clear();
  while (true) {
    const std::size_t close = rest.find('"', 1);
    if (close == std::string_view::npos) return false;
    field += rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
    if (!rest.starts_with('"')) break;
    field += '"';
  }
  field = std::string(trim(field));
  rest = trim(rest);
  return rest.empty() || rest.front() == ',';
}

}  // namespace

CsvReader::CsvReader(const std::string& path) : lines_(path) {
  if (!read_fields()) refuse("{}: there is no header line with column names", lines_.name());
  header_ = fields_;
  if (header_.size() == 1) {
    fail(fmt::format("the header {} has no comma; it must be column names with commas between them",
                     quote(lines_.line())));
  }
}

std::optional<std::size_t> CsvReader::find(std::string_view name) const {
  const auto found = std::find(header_.begin(), header_.end(), name);
  if (found == header_.end()) return std::nullopt;
  if (std::find(found + 1, header_.end(), name) != header_.end()) {
    fail(fmt::format("the header has column {} twice", quote(name)));
  }
  return found - header_.begin();
}

bool CsvReader::next_row() {
  if (!read_fields()) return false;
  if (fields_.size() != header_.size()) {
    fail(fmt::format("this row has {} fields, but the header has {}", fields_.size(),
                     header_.size()));
  }
  return true;
}

double CsvReader::number(std::size_t column) const {
  const std::optional<double> value = parse_number(fields_[column]);
  if (!value) {
    fail(fmt::format("column {} holds {}, which is not a number like -1.5e3",
                     quote(header_[column]),
                     fields_[column].empty() ? "nothing" : quote(fields_[column])));
  }
  return *value;
}

// Reads the next line that holds something.
bool CsvReader::read_fields() {
  while (lines_.next()) {
    if (trim(lines_.line()).starts_with('#')) continue;
    if (lines_.line().find_first_not_of(" \t,") == std::string::npos) continue;
    split_line();
    return true;
  }
  return false;
}

void CsvReader::split_line() {
  std::string_view rest = lines_.line();
  std::size_t count = 0;
  while (true) {
    if (count == fields_.size()) fields_.emplace_back();
    std::string& field = fields_[count++];
    rest = trim(rest);
    if (!rest.starts_with('"')) {
      field = trim(rest.substr(0, rest.find(',')));
    } else if (!take_quoted(rest, field)) {
      fail(fmt::format("field {} opens a quote that does not close at the field's end", count));
    }
    const std::size_t comma = rest.find(',');
    if (comma == std::string_view::npos) break;
    rest.remove_prefix(comma + 1);
  }
  fields_.resize(count);
}

}  // namespace radclosure
