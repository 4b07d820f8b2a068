#include "common/text/text_table.h"

#include <algorithm>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/text/given_header.h"
#include "common/text/header_line.h"
#include "common/text/table_fields.h"
#include "common/text/table_units.h"

namespace radclosure {
namespace {

// How long a number such as 1,234 may wait for another to show what its mark means.
constexpr std::size_t kLinesOfDoubt = 1000;

// Its words, with each that has a digit as "0": "rank 7" and "rank 12" have one form.
std::string form_of_title(std::string line) {
  std::ranges::replace_if(
      line, [](char c) { return c == ',' || c == ';'; }, ' ');
  std::string form;
  for (const std::string_view word : words(line)) {
    form.append(word.find_first_of("0123456789") == std::string_view::npos ? word : "0") += ' ';
  }
  return form;
}

bool starts_like_number(const std::string& field) {
  return !field.empty() && field.front() >= '+' && field.front() <= '9';
}

}  // namespace

TextTable::TextTable(const std::string& path, std::vector<std::string> known, char decimal_mark)
    : TextTable(LineReader(path), std::move(known), {decimal_mark}) {}

TextTable::TextTable(LineReader lines, std::vector<std::string> known, const TextOptions& options)
    : lines_(std::move(lines)),
      known_(std::move(known)),
      known_names_(known_),
      header_(options.columns.empty() ? find_header(lines_, known_names_, options.is_complete)
                                      : given_header(lines_, known_names_, options.columns)),
      row_{header_.line},
      decimal_mark_(options.decimal_mark) {}

std::optional<std::size_t> TextTable::find(std::string_view name) const {
  try {
    return find_heading(headings(), name, known_);
  } catch (const Error& error) {
    fail(error.what());
  }
}

bool TextTable::next_line(NumberedLine& line) {
  if (!header_.read_ahead.empty()) {
    line = std::move(header_.read_ahead.front());
    header_.read_ahead.pop_front();
    return true;
  }
  if (!lines_.next()) return false;
  line.number = lines_.line_number();
  line.text = lines_.line();
  header_.mark_comment(line.text);
  line.is_unfinished = lines_.is_unfinished();
  line.empty_rows_above = 0;
  return true;
}

bool TextTable::next_row() {
  FillerRun fillers;
  while (next_line(row_)) {
    if (doubt_ && row_.number > doubt_->number + kLinesOfDoubt) fail_doubt();
    if (fillers.add(row_.text)) continue;
    const std::size_t empty = row_.empty_rows_above + fillers.end();
    if (is_comment(row_.text) && skips_comment()) continue;
    if (!split_row()) continue;
    empty_rows_.add(row_.number - empty, empty);
    const std::size_t count = headings().size();
    suspects_.add(
        row_.number, fields_, count, header_.known,
        row_.is_unfinished && fields_.size() == count && row_.text.ends_with(fields_.back()));
    return true;
  }
  if (doubt_) fail_doubt();
  return false;
}

// Joined files may each bring a header of their own.
bool TextTable::repeats_header() const {
  const std::vector<Heading> other =
      (header_.is_decorated ? undecorated_headings_in : headings_in)(row_.text, header_.separator);
  const std::vector<std::size_t> places = known_names_.places_in(other);
  if (other.size() != headings().size() || 2 * places.size() <= header_.known.size()) return false;
  const auto differs = [&](std::size_t i) {
    return other[i].name != header_.as_written[i].name ||
           other[i].unit != header_.as_written[i].unit;
  };
  if (std::ranges::any_of(places, differs) ||
      (!is_comment(row_.text) && std::ranges::any_of(header_.known, differs))) {
    fail_second_header();
  }
  return true;
}

void TextTable::check_legend_line() const {
  if (!header_.legend_start) return;
  const std::optional<LegendLine> entry = legend_line(row_.text);
  if (!entry || known_names_.places_in({entry->heading}).empty()) return;
  const std::size_t place = entry->number - *header_.legend_start;
  if (place >= headings().size() || entry->heading.name != header_.as_written[place].name ||
      entry->heading.unit != header_.as_written[place].unit) {
    fail_second_header();
  }
}

bool TextTable::repeats_units() const {
  const auto units = header_.units.empty() ? std::nullopt : units_in_row(row_.text, header_);
  if (units && *units != header_.units)
    fail("this is a second row of units, and differs from the first");
  return units.has_value();
}

// They may bring their titles too, which count only if all are there, and then the header.
bool TextTable::skips_titles() {
  const std::vector<std::string>& titles = header_.titles;
  if (titles.empty() || form_of_title(row_.text) != form_of_title(titles.front())) return false;
  std::vector<NumberedLine> ahead = {row_};
  std::size_t matched = 1;
  std::size_t bytes = 0;
  while (bytes < kMostHeaderBytes && next_line(row_)) {
    ahead.push_back(row_);
    bytes += row_.text.size() + sizeof(NumberedLine);
    if (matched == titles.size() && repeats_header()) return true;
    if (is_filler(row_.text) || is_comment(row_.text)) continue;
    if (matched == titles.size() || form_of_title(row_.text) != form_of_title(titles[matched++]))
      break;
  }
  row_ = ahead.front();
  header_.read_ahead.insert(header_.read_ahead.begin(), ahead.begin() + 1, ahead.end());
  return false;
}

bool TextTable::skips_comment() {
  check_legend_line();
  if (repeats_header() || repeats_units()) return true;
  const auto is_value = [&](std::size_t i) { return i == 0 || parse_table_number(fields_[i]); };
  if (split_fields(uncommented(row_.text), separator(), fields_) != Quotes::kClosed ||
      !has_fields(fields_, headings().size()) || !std::ranges::all_of(header_.known, is_value)) {
    return true;
  }
  // A row may start with a spreadsheet's #N/A or #DIV/0!, or with a label in quotes.
  const std::string_view line = trim(row_.text);
  if (line.starts_with('"') || line.starts_with("#N/A") || fields_[0].ends_with('!')) return false;
  commented_rows_.add(row_.number);
  return true;
}

// False if the line belongs to the start of a joined file.
bool TextTable::split_row() {
  Quotes quotes = split_row_fields(row_.text, separator(), headings().size(), fields_);
  const bool is_usual = quotes == Quotes::kClosed && has_fields(fields_, headings().size()) &&
                        std::ranges::all_of(header_.known, [&](std::size_t i) {
                          return starts_like_number(fields_[i]);
                        });
  if (!is_usual && !header_.is_row(row_.text)) {
    if (repeats_header() || repeats_units() || skips_titles()) return false;
  } else if (!header_.titles.empty() && row_.text == header_.titles.front() && skips_titles()) {
    return false;
  }
  for (NumberedLine more; quotes == Quotes::kStillOpen;) {
    // Quoted text may run over lines, and its last has a quote.
    do {
      if (row_.text.size() > LineReader::kLongestLine || !next_line(more)) {
        fail("a quote opens here and does not close");
      }
      row_.text.append("\n").append(more.text);
    } while (std::ranges::count(more.text, '"') % 2 == 0);
    quotes = split_fields(row_.text, separator(), fields_);
    if (quotes == Quotes::kClosed && !header_.is_row(row_.text) && repeats_header()) return false;
  }
  if (quotes == Quotes::kMisplaced) fail("a field goes on after its closing quote");
  if (has_fields(fields_, headings().size())) return true;
  fail(fmt::format("this row has {} fields, but the header has {}{}", fields_.size(),
                   headings().size(),
                   separator() == ',' && fields_.size() > headings().size()
                       ? "; with decimal commas, separate the fields with semicolons"
                       : ""));
}

double TextTable::number(std::size_t column) {
  const std::string& text = fields_[column];
  const std::optional<double> value = parse_table_number(text);
  if (!value) {
    fail(fmt::format("column {} holds {}, which is {}", quote(headings()[column].name),
                     text.empty() ? "nothing" : quote(text),
                     text.starts_with("**") ? "a number that was too wide for its Fortran format"
                                            : "not a number like -1.5e3"));
  }
  const auto mark = std::ranges::find_if(text, [](char c) { return c == '.' || c == ','; });
  if (mark != text.end() && *mark != decimal_mark_) note_decimal_mark(column, *mark);
  return *value;
}

void TextTable::note_decimal_mark(std::size_t column, char mark) {
  const std::string& text = fields_[column];
  if (decimal_mark_ != 0) {
    fail(
        fmt::format("column {} holds {}, but this table's decimal mark is '{}'; use one mark, and "
                    "no separator of thousands",
                    quote(headings()[column].name), quote(text), decimal_mark_));
  }
  // Only where semicolons part the fields is a point likely to separate thousands.
  if (may_be_grouped(text) && (mark == ',' || separator() == ';')) {
    if (!doubt_) doubt_ = {row_.number, text};
  } else {
    decimal_mark_ = mark;
  }
  if (doubt_ && doubt_->text.find(mark) == std::string::npos) fail_doubt();
  if (decimal_mark_ != 0) doubt_.reset();
}

std::vector<std::string> TextTable::notes() const {
  std::vector<std::string> all;
  if (header_.skipped_line != 0) {
    all.push_back(fmt::format("{}:{}: all from here to line {}, where the table starts, is skipped",
                              lines_.name(), header_.skipped_line, header_.line));
  }
  if (const auto [first, count] = commented_rows_; count > 0) {
    all.push_back(fmt::format(
        "{}:{}: this line looks like a row, but is a comment and is skipped ({} in all)",
        lines_.name(), first, count));
  }
  if (const auto [first, count] = empty_rows_; count > 0) {
    all.push_back(
        fmt::format("{}:{}: this row's fields are all empty, so it is skipped and later rows move "
                    "up ({} in all); write nan to keep it",
                    lines_.name(), first, count));
  }
  return all;
}

std::vector<std::string> TextTable::warnings() const {
  std::vector<std::string> all;
  const auto add = [&](std::size_t line, const std::string& text) {
    all.push_back(fmt::format("{}:{}: {}", lines_.name(), line, text));
  };
  if (header_.loose_units_line != 0) {
    add(header_.loose_units_line,
        "these units are not one for each column, so they are not checked");
  }
  if (header_.counting_line != 0) {
    add(header_.counting_line, "this line may only count the columns, but it is read as any row");
  }
  if (const auto row = suspects_.summary())
    add(row->number, row->text + ", but it is read as any row");
  if (const auto& row = suspects_.cut()) add(row->number, row->text);
  return all;
}

void TextTable::refuse_suspect_rows() const {
  if (const auto row = suspects_.summary()) {
    refuse("{}:{}: {}; remove it", lines_.name(), row->number, row->text);
  }
  if (const auto& row = suspects_.cut(); row && suspects_.is_surely_cut()) {
    refuse("{}:{}: {}; if it is whole, end the line", lines_.name(), row->number, row->text);
  }
}

void TextTable::fail_second_header() const {
  fail(fmt::format("this is a second header, and differs from the one on line {}", header_.line));
}

void TextTable::fail_doubt() const {
  refuse(
      "{}:{}: in {} the mark may be a decimal one or may separate thousands; write no such "
      "separators, and for a decimal mark add a digit or give --decimal",
      lines_.name(), doubt_->number, quote(doubt_->text));
}

void TextTable::fail(std::string_view cause) const {
  refuse("{}:{}: {}", lines_.name(), row_.number, cause);
}

}  // namespace radclosure
