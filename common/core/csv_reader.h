#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/core/line_reader.h"

namespace radclosure {

/// Reads a comma-separated table, one row at a time. The first line that is neither empty nor a
/// `#` comment names the columns. Every fault is an Error that gives the file, line and cause.
class CsvReader {
 public:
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
  [[noreturn]] void fail(std::string_view cause) const { lines_.fail(cause); }

 private:
  bool read_fields();
  void split_line();

  LineReader lines_;
  std::vector<std::string> header_;
  std::vector<std::string> fields_;
};

}  // namespace radclosure
