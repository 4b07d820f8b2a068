#include "common/text/table_units.h"

#include <algorithm>
#include <map>
#include <utility>

#include "common/core/number_text.h"
#include "common/core/text.h"
#include "common/text/table_fields.h"
#include "common/text/unit_text.h"

namespace radclosure {
namespace {

using Fields = std::vector<std::string>;

bool is_bracketed(std::string_view text) {
  return (text.starts_with('[') && text.ends_with(']')) ||
         (text.starts_with('(') && text.find(')') + 1 == text.size());
}

int change_of_depth(char c) {
  if (c == '[' || c == '(' || c == '{') return 1;
  return c == ']' || c == ')' || c == '}' ? -1 : 0;
}

// The parts between `gap`s that are outside brackets.
Fields spaced_units(std::string_view line, std::string_view gap) {
  Fields parts(1);
  int depth = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (depth <= 0 && (c == '\t' || line.substr(i).starts_with(gap))) {
      parts.emplace_back();
    } else if (c != ' ' || !parts.back().empty()) {
      parts.back() += c;
    }
    depth += change_of_depth(c);
  }
  std::erase(parts, "");
  return parts;
}

// Takes the brackets off. Most fields must be units, unless all have brackets, and none a value.
bool become_units(Fields& fields) {
  std::size_t given = 0;
  std::size_t bracketed = 0;
  std::size_t known = 0;
  for (std::string& field : fields) {
    const bool has_brackets = is_bracketed(field);
    if (has_brackets)
      field = std::string(trim(std::string_view(field).substr(1, field.size() - 2)));
    if (lower_case(field) == "unit" || lower_case(field) == "units" || field == "-") field.clear();
    if (field.empty() || field == "1") continue;
    if (parse_table_number(field)) return false;
    ++given;
    bracketed += has_brackets ? 1 : 0;
    known += is_known_unit(field) ? 1 : 0;
  }
  return given > 0 && (2 * known > given || bracketed == given);
}

std::vector<Fields> splits_of_units(std::string_view line, const TableHeader& header) {
  line = uncommented(line);
  const std::string lower = lower_case(trim(line).substr(0, 6));
  if (lower == "units:" || lower.starts_with("unit:")) line.remove_prefix(line.find(':') + 1);
  std::vector<Fields> splits = {spaced_units(line, " "), spaced_units(line, "  ")};
  for (const char separator : {header.row_separator, header.separator}) {
    Fields fields;
    if (split_fields(line, separator, fields) != Quotes::kClosed) continue;
    if (has_fields(fields, header.headings.size())) fields.resize(header.headings.size());
    splits.insert(separator == kAligned ? splits.end() : splits.begin(), fields);
  }
  return splits;
}

// An unknown word in a comment may be anything, so it is only a hint.
void give_unit(Heading& heading, const std::string& unit, bool is_sure) {
  if (unit.empty() || unit == heading.unit) return;
  (heading.unit.empty() && (is_sure || is_known_unit(unit)) ? heading.unit : heading.hinted_unit) =
      unit;
}

bool take_row_of_units(const NumberedLine& line, TableHeader& header) {
  const std::optional<Fields> units = units_in_row(line.text, header);
  if (!units) return false;
  for (std::size_t i = 0; i < units->size(); ++i) {
    give_unit(header.headings[i], (*units)[i], !is_comment(line.text));
  }
  return true;
}

bool has_loose_units(std::string_view line, const TableHeader& header) {
  for (Fields& fields : splits_of_units(line, header)) {
    if (become_units(fields) && std::ranges::count_if(fields, is_known_unit) > 1) return true;
  }
  return false;
}

// The keys and values of a YAML mapping whose parts are between commas, outside quotes and
// further brackets.
std::map<std::string, std::string> yaml_pairs(std::string_view text) {
  Fields parts(1);
  char open_quote = 0;
  char last = 0;
  int depth = 0;
  for (const char c : text) {
    if (open_quote == 0) depth += change_of_depth(c);
    const std::string_view before = trim(parts.back());
    // Inside a quote, '' and \" stand for the mark itself.
    const char previous = std::exchange(last, c);
    if (c == open_quote && (c == '\'' || previous != '\\')) {
      open_quote = 0;
    } else if (open_quote == 0 && (c == '\'' || c == '"') &&
               (before.ends_with(':') || previous == c)) {
      open_quote = c;
    } else if (open_quote == 0 && depth == 0 && c == ',') {
      parts.emplace_back();
    } else if (c != ' ' || !parts.back().ends_with(' ')) {
      parts.back() += c;
    }
  }
  std::map<std::string, std::string> pairs;
  for (const std::string_view part : parts) {
    const std::size_t colon = part.find(':');
    if (colon == std::string_view::npos) continue;
    pairs.emplace(trim(part.substr(0, colon)), trim(part.substr(colon + 1)));
  }
  return pairs;
}

// The items of ECSV's list "datatype", each on one line. An item is in braces, or has a line for
// each key; either way it may be wrapped.
Fields ecsv_items(const std::vector<NumberedLine>& above) {
  constexpr std::size_t kLongestItem = 4096;
  Fields items;
  bool is_in_list = false;
  std::size_t indent = 0;
  for (const NumberedLine& line : above) {
    const std::string_view indented = uncommented(line.text);
    const std::string_view text = trim(indented);
    if (text.empty()) continue;
    const std::size_t own = indented.find_first_not_of(' ');
    if (!is_in_list) {
      is_in_list = text == "datatype:";
    } else if (text.starts_with("- ") && (items.empty() || own == indent)) {
      indent = own;
      items.emplace_back(trim(text.substr(2)));
    } else if (items.empty() || own <= indent) {
      break;
    } else if (items.back().size() < kLongestItem) {
      const bool is_key = own == indent + 2 && !items.back().starts_with('{');
      items.back().append(is_key ? "," : " ").append(text);
    }
  }
  return items;
}

void take_ecsv_units(const std::vector<NumberedLine>& above, TableHeader& header) {
  for (std::string_view item : ecsv_items(above)) {
    if (item.starts_with('{')) item = item.substr(1, item.rfind('}') - 1);
    std::map<std::string, std::string> pairs = yaml_pairs(item);
    const auto heading = std::ranges::find(header.headings, pairs["name"], &Heading::label);
    if (heading != header.headings.end()) give_unit(*heading, pairs["unit"], true);
  }
}

// "Units: SI", or "all in cgs units".
std::string system_named_in(std::string_view line) {
  std::string plain = lower_case(line);
  std::ranges::replace_if(
      plain, [](char c) { return std::string_view("#:=,;.()[]\"").find(c) != std::string::npos; },
      ' ');
  std::vector<std::string_view> all = words(plain);
  std::erase_if(all, [](std::string_view word) { return word == "in" || word == "are"; });
  for (std::size_t i = 0; i + 1 < all.size(); ++i) {
    const std::string_view other = all[i] == "units"       ? all[i + 1]
                                   : all[i + 1] == "units" ? all[i]
                                                           : "";
    if (other == "cgs") return "cgs";
    if (other == "si" || other == "mks") return "si";
  }
  return "";
}

// A legend such as "column 2: E [J/m^3]", or "E: energy density (J/m^3)".
void take_hints(std::string_view line, TableHeader& header) {
  constexpr std::size_t kLongestLegend = 400;
  if (line.size() > kLongestLegend) return;
  if (const std::string system = system_named_in(line); !system.empty()) {
    for (Heading& heading : header.headings) {
      if (heading.hinted_unit.empty()) heading.hinted_unit = system;
    }
  }
  if (line.find_first_of("[(") == std::string_view::npos) return;
  Heading* named = nullptr;
  for (const std::string& word : spaced_units(uncommented(line), " ")) {
    const std::string_view bare =
        std::string_view(word).substr(0, word.find_last_not_of(",;:.") + 1);
    const Heading part = parse_heading(is_bracketed(bare) ? std::string("_").append(bare) : bare);
    const auto heading = std::ranges::find(header.headings, part.name, &Heading::name);
    if (heading != header.headings.end()) named = &*heading;
    if (part.unit.empty()) continue;
    if (named != nullptr && is_known_unit(part.unit)) named->hinted_unit = part.unit;
    named = nullptr;
  }
}

}  // namespace

std::optional<std::vector<std::string>> units_in_row(std::string_view line,
                                                     const TableHeader& header) {
  for (Fields& fields : splits_of_units(line, header)) {
    if (fields.size() == header.headings.size() && become_units(fields)) return fields;
  }
  return std::nullopt;
}

void add_units(TableHeader& header, const std::vector<NumberedLine>& above) {
  if (!above.empty() && trim(uncommented(above.front().text)).starts_with("%ECSV")) {
    take_ecsv_units(above, header);
    return;
  }
  // Only a line beside the header can be a row of units.
  for (const NumberedLine& line : above) {
    if (&line != &above.back() || !take_row_of_units(line, header)) take_hints(line.text, header);
  }
  for (auto line = header.read_ahead.begin(); line != header.read_ahead.end(); ++line) {
    if (take_row_of_units(*line, header)) {
      header.units = *units_in_row(line->text, header);
      header.read_ahead.erase(line);
      return;
    }
    if (!is_comment(line->text)) return;
    if (has_loose_units(line->text, header)) header.loose_units_line = line->number;
    take_hints(line->text, header);
  }
}

}  // namespace radclosure
