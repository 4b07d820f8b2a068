#include "client/tools/cli/settings_file.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>
#include <fstream>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::cli {
namespace {

bool is_quote_mark(char c) { return c == '"' || c == '\'' || c == '`'; }

// The first of these marks that is not in quotes. A quote opens only at the start of an item.
std::size_t find_unquoted(std::string_view text, std::string_view marks) {
  constexpr std::string_view kBeforeItem = "=[, \t";
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (marks.find(text[i]) != std::string_view::npos) return i;
    if (!is_quote_mark(text[i]) || (i > 0 && kBeforeItem.find(text[i - 1]) == std::string::npos))
      continue;
    if (const std::size_t end = text.find(text[i], i + 1); end != std::string_view::npos) i = end;
  }
  return std::string_view::npos;
}

std::string unquoted(std::string_view text) {
  text = trim(text);
  const bool is_quoted = text.size() > 1 && is_quote_mark(text.front()) &&
                         text.find(text.front(), 1) == text.size() - 1;
  return std::string(is_quoted ? text.substr(1, text.size() - 2) : text);
}

std::string_view without_comment(std::string_view line) {
  return trim(line.substr(0, find_unquoted(line, "#\r")));
}

std::vector<std::string> items_in(std::string_view list, std::string_view separators) {
  std::vector<std::string> items;
  while (!(list = trim(list)).empty()) {
    const std::size_t end = std::min(find_unquoted(list, separators), list.size());
    items.push_back(unquoted(list.substr(0, end)));
    list.remove_prefix(std::min(end + 1, list.size()));
  }
  return items;
}

bool names_a_table(std::string_view item) {
  const std::size_t equals = item.find('=');
  std::error_code ignored;
  return equals != std::string_view::npos &&
         std::filesystem::exists(split_table_source(item.substr(equals + 1)).first, ignored);
}

// Older files list tables without brackets. Such a line is known by each item's being NAME=FILE.
std::vector<std::string> tables_in(std::string_view value) {
  const bool has_commas = find_unquoted(value, ",") != std::string_view::npos;
  std::vector<std::string> items = items_in(value, has_commas ? "," : " \t");
  if (!items.empty() && std::ranges::all_of(items, names_a_table)) return items;
  return {unquoted(value)};
}

// An IPv6 address starts with a bracket too.
bool starts_list(std::string_view value) {
  return value.starts_with('[') &&
         (value.ends_with(']') || find_unquoted(value, "]") == std::string_view::npos);
}

}  // namespace

std::map<std::string, std::vector<std::string>> read_settings(const std::string& path) {
  std::ifstream file(path);
  if (file.peek(); !file.is_open() || file.bad()) refuse("{}: cannot read it", path);
  std::map<std::string, std::vector<std::string>> settings;
  std::string section;
  for (std::string line; std::getline(file, line);) {
    const std::string setting(without_comment(line));
    if (setting.empty() || setting.starts_with(';')) continue;
    if (setting.starts_with('[') && setting.ends_with(']')) {
      section = lower_case(setting) == "[default]" ? "" : setting.substr(1, setting.size() - 2);
      continue;
    }
    const std::size_t equals = setting.find('=');
    const std::string name = prefixed(section, unquoted(setting.substr(0, equals)));
    std::string value(equals == std::string::npos ? "true" : trim(setting.substr(equals + 1)));
    std::vector<std::string> items = {unquoted(value)};
    if (starts_list(value)) {
      while (!value.ends_with(']') && std::getline(file, line)) value += without_comment(line);
      if (!value.ends_with(']'))
        throw CLI::ValidationError(path, quote(setting) + " has no closing ]");
      items = items_in(value.substr(1, value.size() - 2), ",");
    } else if (name == "opacity-table") {
      items = tables_in(value);
    }
    std::ranges::move(items, std::back_inserter(settings[name]));
  }
  return settings;
}

}  // namespace radclosure::cli
