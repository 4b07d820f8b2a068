#include "client/files/draft.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <random>
#include <system_error>

#include "common/core/refuse.h"

namespace radclosure::files {
namespace {

namespace fs = std::filesystem;

std::atomic<const char*> newest_draft = nullptr;

void remove_draft_and_end(int number) {
  if (const char* path = newest_draft.load()) unlink(path);
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

Draft::Draft(std::string name) : name_(std::move(name)) {
  // Where these two fail, making the draft fails too, and gives the cause.
  std::error_code ignored;
  const fs::file_status old = fs::status(name_, ignored);
  place_ = fs::is_regular_file(old) ? fs::canonical(name_, ignored) : fs::path(name_);
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    refuse("{}: cannot write it: it is not a regular file", name_);
  }
  if (fs::exists(old) && access(name_.c_str(), W_OK) != 0) refuse_write(name_);

  path_ = fmt::format("{}.{:08x}.part", place_.string(), std::random_device()());
  const int file = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0) refuse_write(name_);
  newest_draft = path_.c_str();
  close(file);
  if (fs::exists(old)) fs::permissions(path_, old.permissions(), ignored);
}

Draft::~Draft() {
  unlink(path_.c_str());
  newest_draft = nullptr;
}

void Draft::commit() {
  const int file = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  const bool stored = file >= 0 && fsync(file) == 0;
  if (file >= 0) close(file);
  if (!stored || std::rename(path_.c_str(), place_.c_str()) != 0) refuse_write(name_);
}

void Draft::remove_on_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    // One that is ignored, as under nohup, stays so.
    if (std::signal(number, remove_draft_and_end) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // the write then fails, with a cause
}

void refuse_write(const std::string& name) {
  refuse("{}: cannot write it: {}", name, std::generic_category().message(errno));
}

}  // namespace radclosure::files
