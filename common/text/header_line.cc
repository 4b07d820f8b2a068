#include "common/text/header_line.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "common/core/text.h"
#include "common/text/table_fields.h"

namespace radclosure {
namespace {

int bracket_step(char c) {
  if (c == '[' || c == '(') return 1;
  return c == ']' || c == ')' ? -1 : 0;
}

// Between aligned names, a unit in brackets belongs to the name before it, spaces and all.
std::vector<std::string> join_units(const std::vector<std::string>& words) {
  std::vector<std::string> joined;
  std::ptrdiff_t depth = 0;
  for (const std::string& word : words) {
    const bool continues = depth > 0 || word.starts_with('[') || word.starts_with('(');
    if (continues && !joined.empty()) {
      joined.back().append(" ").append(word);
    } else {
      joined.push_back(word);
    }
    for (const char c : word) depth += bracket_step(c);
  }
  return joined;
}

std::string_view without_marks(std::string_view line) {
  return line.substr(std::min(line.find_first_not_of("#!% \t"), line.size()));
}

std::string_view without_label(std::string_view line) {
  constexpr std::array<std::string_view, 4> kLabels = {"columns", "cols", "fields", "variables"};
  const std::size_t end = line.find_first_of(":=");
  if (end != std::string_view::npos && line.front() >= 'A' && line.front() != '[' &&
      line.find_first_of(",;") > end) {
    const std::string_view rest = trim(line.substr(end + 1));
    const bool is_list = rest.starts_with('[') && rest.find(']') + 1 == rest.size();
    return is_list ? rest.substr(1, rest.size() - 2) : rest;
  }
  const std::string_view word = line.substr(0, line.find_first_of(" \t"));
  return std::ranges::count(kLabels, lower_case(word)) > 0 ? trim(line.substr(word.size())) : line;
}

// The length of "[3]=", "(3) ", "03:" or "3 " at the start, if it has this number; or 0.
std::size_t number_tag_length(std::string_view text, std::size_t number) {
  const std::size_t open = text.starts_with('[') || text.starts_with('(')
                               ? std::min(text.find_first_not_of(' ', 1), text.size())
                               : 0;
  std::size_t found = 0;
  const auto [stop, fault] = std::from_chars(text.data() + open, text.data() + text.size(), found);
  if (fault != std::errc() || found != number) return 0;
  const std::size_t digits_end = stop - text.data();
  const std::size_t end = text.find_first_not_of("]):=.-_ \t", digits_end);
  return end == digits_end || end == std::string_view::npos ? 0 : end;
}

// Nothing, unless the line starts with the number `first` and counts on from it.
std::vector<Heading> numbered_headings(std::string_view line, std::size_t first) {
  constexpr std::string_view kGaps = " \t,;";
  std::vector<Heading> headings;
  while (const std::size_t tag = number_tag_length(line, first + headings.size())) {
    line.remove_prefix(tag);
    std::size_t end = 1;
    for (int depth = 0; end < line.size(); depth += bracket_step(line[end++])) {
      if (depth == 0 && kGaps.find(line[end - 1]) != std::string_view::npos &&
          number_tag_length(line.substr(end), first + headings.size() + 1) > 0) {
        break;
      }
    }
    headings.push_back(parse_heading(line.substr(0, line.find_last_not_of(kGaps, end - 1) + 1)));
    line.remove_prefix(end);
  }
  return headings;
}

}  // namespace

std::vector<Heading> headings_in(std::string_view line, char separator) {
  std::vector<std::string> fields;
  if (split_fields(uncommented(line), separator, fields) != Quotes::kClosed) return {};
  if (separator == kAligned) fields = join_units(fields);
  std::vector<Heading> headings;
  headings.reserve(fields.size());
  for (std::string& field : fields) {
    std::ranges::replace(field, '\n', ' ');
    headings.push_back(parse_heading(field));
  }
  while (!headings.empty() && headings.back().name.empty()) headings.pop_back();
  return headings;
}

std::vector<Heading> undecorated_headings_in(std::string_view line, char separator) {
  line = without_label(without_marks(line));
  for (const std::size_t first : {0, 1}) {
    if (auto headings = numbered_headings(line, first); headings.size() > 1) return headings;
  }
  std::vector<Heading> headings = headings_in(line, separator);
  std::vector<std::string> brackets(headings.size());
  std::ranges::transform(headings, brackets.begin(), &Heading::unit);
  if (counts_columns(brackets)) {
    for (Heading& heading : headings) heading.unit.clear();
  }
  return headings;
}

std::optional<LegendLine> legend_line(std::string_view line) {
  if (!is_comment(line) && !is_remark(line)) return std::nullopt;
  line = without_marks(line);
  for (const std::string_view word : {"column", "col"}) {
    if (lower_case(line.substr(0, word.size())) == word)
      line = without_marks(line.substr(word.size()));
  }
  const std::string_view digits = line.substr(std::min(line.find_first_not_of("[( "), line.size()));
  std::size_t number = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  const std::size_t tag = number_tag_length(line, number);
  if (tag == 0) return std::nullopt;
  const std::vector<Heading> parts = headings_in(line.substr(tag), kAligned);
  if (parts.empty()) return std::nullopt;
  const std::string& first = parts.front().label;
  return LegendLine{number, parse_heading(first.substr(0, first.find_last_not_of(",;:") + 1))};
}

}  // namespace radclosure
