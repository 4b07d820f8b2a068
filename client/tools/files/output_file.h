#pragma once

#include <cstdio>
#include <optional>
#include <string>
#include <string_view>

#include "client/tools/files/draft.h"

namespace radclosure::files {

/// A text file that appears whole, on commit, or not at all. Standard output ("-"), devices and
/// pipes are written directly. Faults are Errors.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);
  void commit();

 private:
  std::string name_;
  std::optional<Draft> draft_;
  std::FILE* file_ = nullptr;
};

}  // namespace radclosure::files
