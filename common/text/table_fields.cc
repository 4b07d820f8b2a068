#include "common/text/table_fields.h"

#include <algorithm>

#include "common/core/text.h"

namespace radclosure {
namespace {

// Moves a quoted field from the start of `rest` to `field`. False if its quote does not close.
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
  return true;
}

bool is_blank(char c) { return c == ' ' || c == '\t'; }

}  // namespace

Quotes split_fields(std::string_view line, char separator, std::vector<std::string>& fields) {
  const auto ends_field = [&](char c) {
    return separator == kAligned ? is_blank(c) : c == separator;
  };
  const auto is_padding = [&](char c) { return c == ' ' || (c == '\t' && separator != '\t'); };
  std::string_view rest = separator == kAligned ? trim(line) : line;
  for (std::size_t count = 1;; ++count) {
    if (count > fields.size()) fields.emplace_back();
    while (!rest.empty() && is_padding(rest.front())) rest.remove_prefix(1);
    const bool quoted = rest.starts_with('"');
    if (quoted && !take_quoted(rest, fields[count - 1])) return Quotes::kStillOpen;
    const std::size_t end = std::ranges::find_if(rest, ends_field) - rest.begin();
    const std::string_view bare = trim(rest.substr(0, end));
    if (quoted && !bare.empty()) return Quotes::kMisplaced;
    if (!quoted) fields[count - 1] = bare;
    if (end == rest.size()) {
      fields.resize(count);
      return Quotes::kClosed;
    }
    rest.remove_prefix(end + 1);
  }
}

bool has_fields(const std::vector<std::string>& fields, std::size_t count) {
  if (fields.size() < count) return false;
  const auto extra = std::find_if(fields.begin() + static_cast<std::ptrdiff_t>(count), fields.end(),
                                  [](const std::string& field) { return !field.empty(); });
  return extra == fields.end() || extra->starts_with('#');
}

bool is_filler(std::string_view line) {
  return line.find_first_not_of(" \t,;\"") == std::string_view::npos ||
         (line.find_first_not_of(" \t,;-=_+|") == std::string_view::npos &&
          (line.find("--") != std::string_view::npos || line.find("==") != std::string_view::npos));
}

// A spreadsheet puts a comment in quotes if it holds a separator.
bool is_comment(std::string_view line) {
  return trim(line).starts_with('#') || trim(line).starts_with("\"# ");
}

std::string_view uncommented(std::string_view line) {
  if (!trim(line).starts_with('#')) return line;
  line.remove_prefix(line.find('#'));
  return line.substr(std::min(line.find_first_not_of('#'), line.size()));
}

}  // namespace radclosure
