#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace radclosure {

/// Reads UTF-8 text, one line at a time. Every fault is an Error with the file, line and cause.
class LineReader {
 public:
  static constexpr std::size_t kLongestLine = std::size_t{1} << 20U;

  /// "-" is standard input.
  explicit LineReader(const std::string& path);

  /// Moves to the next line, which ends in LF, CR LF or CR. False at the end of the file.
  bool next();
  const std::string& line() const { return line_; }
  const std::string& name() const { return name_; }

  /// Throws an Error about the current line.
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::size_t line_number_ = 0;
  bool after_carriage_return_ = false;
  std::string line_;
};

}  // namespace radclosure
