#include "client/tools/files/output_file.h"

#include "client/tools/files/formats.h"

namespace radclosure::files {

namespace fs = std::filesystem;

OutputFile::OutputFile(const std::string& path) : name_(path == "-" ? "standard output" : path) {
  std::error_code ignored;
  const fs::file_status old = fs::status(path, ignored);
  if (path == "-" || path == "/dev/stdout") {
    file_ = stdout;
  } else if (is_open_stream(path)) {
    file_ = std::fopen(path.c_str(), "ab");  // whoever opened it has chosen whether to empty it
  } else if (fs::exists(old) && !fs::is_regular_file(old)) {
    file_ = std::fopen(path.c_str(), "wb");
  } else {
    file_ = std::fopen(draft_.emplace(path).path().c_str(), "wb");
  }
  if (file_ == nullptr) refuse_write(name_);
}

OutputFile::~OutputFile() {
  if (file_ != stdout) std::fclose(file_);
}

void OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_) != text.size()) refuse_write(name_);
}

void OutputFile::commit() {
  if (std::fflush(file_) != 0) refuse_write(name_);
  if (!draft_) return;
  draft_->flush();
  draft_->commit();
}

}  // namespace radclosure::files
