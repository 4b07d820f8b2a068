#include "common/text/text_table.h"

#include <algorithm>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/text/table_fields.h"
#include "common/text/table_units.h"

namespace radclosure {
namespace {

// How long a number such as 1,234 may wait for another to show what its mark means.
constexpr std::size_t kLinesOfDoubt = 1000;

}  // namespace

TextTable::TextTable(const std::string& path, std::vector<std::string> known, char decimal_mark)
    : lines_(path),
      known_(std::move(known)),
      known_names_(known_),
      header_(find_header(lines_, known_names_)),
      known_places_(known_names_.places_in(header_.headings)),
      row_{header_.line},
      decimal_mark_(decimal_mark) {}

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
  line.is_unfinished = lines_.is_unfinished();
  return true;
}

bool TextTable::next_row() {
  while (next_line(row_)) {
    if (doubt_ && row_.number > doubt_->number + kLinesOfDoubt) fail_doubt();
    if (is_filler(row_.text) || (is_comment(row_.text) && skips_comment())) continue;
    split_row();
    const std::size_t count = headings().size();
    suspects_.add(
        row_.number, fields_, count, known_places_,
        row_.is_unfinished && fields_.size() == count && row_.text.ends_with(fields_.back()));
    return true;
  }
  if (doubt_) fail_doubt();
  return false;
}

bool TextTable::skips_comment() {
  // Joined files may each bring a header of their own.
  const std::vector<Heading> other = headings_in(row_.text, header_.separator);
  const std::vector<std::size_t> places = known_names_.places_in(other);
  const auto differs = [&](std::size_t i) {
    return other[i].name != headings()[i].name ||
           other[i].unit != parse_heading(headings()[i].label).unit;
  };
  if (other.size() == headings().size() && 2 * places.size() > known_places_.size() &&
      std::ranges::any_of(places, differs)) {
    fail(fmt::format("this is a second header, and differs from the one on line {}", header_.line));
  }
  if (!header_.units.empty() &&
      units_in_row(row_.text, header_).value_or(header_.units) != header_.units) {
    fail("this is a second row of units, and differs from the first");
  }
  const auto is_value = [&](std::size_t i) { return i == 0 || parse_table_number(fields_[i]); };
  if (split_fields(uncommented(row_.text), separator(), fields_) != Quotes::kClosed ||
      !has_fields(fields_, headings().size()) || !std::ranges::all_of(known_places_, is_value)) {
    return true;
  }
  // A row may start with a spreadsheet's #N/A or #DIV/0!, or with a label in quotes.
  const std::string_view line = trim(row_.text);
  if (line.starts_with('"') || line.starts_with("#N/A") || fields_[0].ends_with('!')) return false;
  if (commented_rows_.second++ == 0) commented_rows_.first = row_.number;
  return true;
}

void TextTable::split_row() {
  Quotes quotes = split_fields(row_.text, separator(), fields_);
  for (NumberedLine more; quotes == Quotes::kStillOpen;) {
    // Quoted text may run over lines, and its last has a quote.
    do {
      if (row_.text.size() > LineReader::kLongestLine || !next_line(more)) {
        fail("a quote opens here and does not close");
      }
      row_.text.append("\n").append(more.text);
    } while (std::ranges::count(more.text, '"') % 2 == 0);
    quotes = split_fields(row_.text, separator(), fields_);
  }
  if (quotes == Quotes::kMisplaced) fail("a field goes on after its closing quote");
  if (has_fields(fields_, headings().size())) return;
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

std::vector<std::string> TextTable::warnings() const {
  std::vector<std::string> all;
  const auto add = [&](std::size_t line, const std::string& text) {
    all.push_back(fmt::format("{}:{}: {}", lines_.name(), line, text));
  };
  if (header_.loose_units_line != 0) {
    add(header_.loose_units_line,
        "these units are not one for each column, so they are not checked");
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
