#include "tests/support/programs.h"

#include <fmt/format.h>
#include <sys/wait.h>

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace radclosure::test {
namespace {

std::vector<std::string> split_at_commas(const std::string& line) {
  std::vector<std::string> fields;
  std::istringstream stream(line + ",");
  for (std::string field; std::getline(stream, field, ',');) fields.push_back(field);
  return fields;
}

}  // namespace

std::string source_file(const std::string& path) { return RADCLOSURE_SOURCE_DIR "/" + path; }
std::string built_file(const std::string& path) { return RADCLOSURE_BINARY_DIR "/" + path; }

std::string read_file(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

void write_file(const std::string& path, const std::string& text) {
  std::ofstream(path, std::ios::binary) << text;
}

Outcome run_shell(const std::string& line, const std::string& input) {
  const ScratchFolder folder;
  write_file(folder / "in", input);
  const std::string whole =
      fmt::format("({}) <'{}' >'{}' 2>'{}'", line, folder / "in", folder / "out", folder / "err");
  const int status = std::system(whole.c_str());
  return {WEXITSTATUS(status), read_file(folder / "out"), read_file(folder / "err")};
}

Outcome run_radclosure(const std::string& arguments, const std::string& input) {
  return run_shell(fmt::format("'{}' {}", built_file("radclosure"), arguments), input);
}

std::unique_ptr<ServerProcess> start_server(const std::string& listen,
                                            std::vector<std::string> flags) {
  flags.insert(flags.end(), {"--listen", listen, "--log-level", "error"});
  return std::make_unique<ServerProcess>(built_file("radclosure"), flags);
}

std::vector<TextRow> parse_csv(const std::string& text) {
  std::istringstream lines(text);
  std::vector<std::string> names;
  std::vector<TextRow> rows;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('#')) continue;
    const std::vector<std::string> fields = split_at_commas(line);
    if (names.empty()) {
      names = fields;
      continue;
    }
    if (fields.size() != names.size()) throw std::runtime_error("a ragged row: " + line);
    TextRow& row = rows.emplace_back();
    for (std::size_t i = 0; i < names.size(); ++i) row[names[i]] = fields[i];
  }
  return rows;
}

Cell numbers_in(const TextRow& row, const std::string& prefix) {
  Cell cell;
  for (const auto& [name, text] : row) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (name.starts_with(prefix) && !text.empty() && *end == 0) {
      cell[name.substr(prefix.size())] = value;
    }
  }
  return cell;
}

std::string as_csv(const Table& table) {
  std::string text;
  for (const auto& [name, values] : table.columns) text += name + ",";
  text.back() = '\n';
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (const auto& [name, values] : table.columns) text += fmt::format("{},", values[i]);
    text.back() = '\n';
  }
  return text;
}

}  // namespace radclosure::test
