#include "client/cli/output_file.h"

#include <unistd.h>

#include <cerrno>
#include <random>
#include <system_error>

#include "common/core/refuse.h"

namespace radclosure::cli {

namespace fs = std::filesystem;

OutputFile::OutputFile(const std::string& path) : name_(path == "-" ? "standard output" : path) {
  // Where these two fail, opening the file fails too, and gives the cause.
  std::error_code ignored;
  const fs::file_status old = fs::status(path, ignored);
  place_ = fs::is_regular_file(old) ? fs::canonical(path, ignored) : fs::path(path);

  if (path == "-" || path == "/dev/stdout") {
    file_ = stdout;
  } else if (fs::exists(old) && !fs::is_regular_file(old)) {
    file_ = std::fopen(path.c_str(), "wb");
  } else if (!fs::exists(old) || access(path.c_str(), W_OK) == 0) {
    draft_ = fmt::format("{}.{:08x}.part", place_.string(), std::random_device()());
    file_ = std::fopen(draft_.c_str(), "wbx");
    if (file_ != nullptr && fs::exists(old)) fs::permissions(draft_, old.permissions(), ignored);
  }
  if (file_ == nullptr) fail();
}

OutputFile::~OutputFile() {
  if (file_ != stdout) std::fclose(file_);
  if (!draft_.empty()) std::remove(draft_.c_str());
}

void OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_) != text.size()) fail();
}

void OutputFile::commit() {
  if (std::fflush(file_) != 0) fail();
  if (draft_.empty()) return;
  if (fsync(fileno(file_)) != 0 || std::rename(draft_.c_str(), place_.c_str()) != 0) fail();
  draft_.clear();
}

void OutputFile::fail() const {
  refuse("{}: cannot write it: {}", name_, std::generic_category().message(errno));
}

}  // namespace radclosure::cli
