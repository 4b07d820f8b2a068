#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace radclosure::cli {

/// Reads a comma-separated table, one row at a time. The first line that is neither empty nor a
/// `#` comment names the columns. Every fault is an Error that gives the file, line and cause.
class CsvReader {
 public:
  static constexpr std::size_t kLongestLine = std::size_t{1} << 20U;

  /// "-" is standard input. Reads the header.
  explicit CsvReader(const std::string& path);

  const std::vector<std::string>& header() const { return header_; }
  /// The place of a column. Refuses a name that the header has twice.
  std::optional<std::size_t> find(std::string_view name) const;

  /// Moves to the next row. False at the end of the file.
  bool next_row();
  const std::string& text(std::size_t column) const { return fields_[column]; }
  double number(std::size_t column) const;

  /// Throws an Error about the current line.
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  bool read_line();
  bool read_fields();
  void split_line();

  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::size_t line_number_ = 0;
  bool after_carriage_return_ = false;
  std::string line_;
  std::vector<std::string> header_;
  std::vector<std::string> fields_;
};

}  // namespace radclosure::cli
