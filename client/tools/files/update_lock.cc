#include "client/tools/files/update_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <tuple>
#include <utility>

#include "common/core/refuse.h"

namespace radclosure::files {
namespace {

// False only if another holds it. Where the file system has no locks, the work goes on without.
bool try_lock(int file, int kind) {
  return flock(file, kind | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

// A lock is worthless if its file was removed or replaced after it was opened.
bool is_still_at(int file, const std::string& path) {
  struct stat held = {};
  struct stat named = {};
  return fstat(file, &held) == 0 && stat(path.c_str(), &named) == 0 &&
         held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

auto version_of(const struct stat& file) {
  return std::tuple(file.st_dev, file.st_ino, file.st_size, file.st_mtim.tv_sec,
                    file.st_mtim.tv_nsec);
}

}  // namespace

void UpdateLock::Descriptor::reset(int number) {
  if (number_ >= 0) close(number_);
  number_ = number;
}

UpdateLock::UpdateLock(std::string name, const std::function<void()>& on_wait)
    : name_(std::move(name)) {
  take_turn(on_wait);
  keep_writers_out();
}

void UpdateLock::take_turn(const std::function<void()>& on_wait) {
  std::filesystem::path path = place_of(name_);
  path.replace_filename("." + path.filename().string() + ".radclosure");
  bool has_waited = false;
  while (!try_turn(path)) {
    if (!std::exchange(has_waited, true)) on_wait();
    flock(turn_, LOCK_EX);
  }
}

bool UpdateLock::try_turn(const std::string& path) {
  const HeldSignals held;
  do {
    constexpr int kFlags = O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;
    turn_.reset(open(path.c_str(), O_RDWR | kFlags, 0666));
    // It may be another user's.
    if (turn_ < 0 && errno == EACCES) turn_.reset(open(path.c_str(), O_RDONLY | kFlags, 0666));
    if (turn_ < 0) refuse_write(name_);
    if (!try_lock(turn_, LOCK_EX)) return false;
  } while (!is_still_at(turn_, path));
  turn_file_.emplace(path, held);
  return true;
}

void UpdateLock::keep_writers_out() {
  do {
    file_.reset(open(name_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    if (file_ < 0 && errno == ENOENT) return;
    if (file_ < 0) refuse_write(name_);
    if (!try_lock(file_, LOCK_SH)) {
      refuse("{}: cannot write it: another program has it open for writing", name_);
    }
  } while (!is_still_at(file_, name_));
  if (fstat(file_, &first_.emplace()) != 0) refuse_write(name_);
}

// On NFS, only opening a file brings its state up to date.
bool UpdateLock::is_unchanged() const {
  Descriptor again;
  again.reset(open(name_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  struct stat now = {};
  return again >= 0 && fstat(again, &now) == 0 && first_ && version_of(now) == version_of(*first_);
}

void UpdateLock::commit(const Draft& draft) const {
  draft.flush();
  if (first_ ? !is_unchanged() : !draft.commit_as_new()) {
    refuse("{}: another program changed it during this run, so it is left as that made it", name_);
  }
  if (first_) draft.commit();
}

}  // namespace radclosure::files
