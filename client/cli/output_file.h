#pragma once

#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>

namespace radclosure::cli {

/// A file that appears whole or not at all: it is written beside its place, and renamed on commit.
/// Standard output ("-"), devices and pipes are written directly. Faults are Errors.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Without a commit, an existing file stays as it was.
  ~OutputFile();

  void write(std::string_view text);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  std::filesystem::path place_;
  std::string draft_;  ///< Empty if the file is written directly.
  std::FILE* file_ = nullptr;
};

}  // namespace radclosure::cli
