#include "client/cli/csv_reader.h"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "common/core/number_text.h"
#include "common/core/refuse.h"

namespace radclosure::cli {
namespace {

constexpr std::string_view kBlanks = " \t";
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(kBlanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kBlanks) - first + 1);
}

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

int leave_open(std::FILE* /*file*/) { return 0; }

}  // namespace

CsvReader::CsvReader(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? stdin : std::fopen(path.c_str(), "rb"),
            path == "-" ? leave_open : std::fclose) {
  if (!file_) refuse("{}: cannot open it: {}", name_, std::generic_category().message(errno));
  if (!read_fields()) refuse("{}: there is no header line with column names", name_);
  header_ = fields_;
  if (header_.size() == 1) {
    fail(fmt::format("the header {} has no comma; it must be column names with commas between them",
                     quote(line_)));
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

void CsvReader::fail(std::string_view cause) const {
  refuse("{}:{}: {}", name_, line_number_, cause);
}

// A line ends in LF, CR LF or CR.
bool CsvReader::read_line() {
  line_.clear();
  ++line_number_;
  int c = getc_unlocked(file_.get());
  if (after_carriage_return_ && c == '\n') c = getc_unlocked(file_.get());
  for (; c != EOF && c != '\n' && c != '\r'; c = getc_unlocked(file_.get())) {
    if (c == 0)
      fail("there is a zero byte, as in UTF-16 or binary data; save the table as UTF-8 text");
    if (line_.size() == kLongestLine) fail(fmt::format("the line is over {} bytes", kLongestLine));
    line_ += static_cast<char>(c);
  }
  after_carriage_return_ = c == '\r';
  if (c == EOF && std::ferror(file_.get()) != 0) {
    fail("cannot read it: " + std::generic_category().message(errno));
  }
  if (line_number_ == 1 && line_.starts_with(kByteOrderMark)) line_.erase(0, kByteOrderMark.size());
  return c != EOF || !line_.empty();
}

// Reads the next line that holds something.
bool CsvReader::read_fields() {
  while (read_line()) {
    if (trim(line_).starts_with('#')) continue;
    if (line_.find_first_not_of(" \t,") == std::string::npos) continue;
    split_line();
    return true;
  }
  return false;
}

void CsvReader::split_line() {
  std::string_view rest = line_;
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

}  // namespace radclosure::cli
