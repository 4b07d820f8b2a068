#include "client/tools/files/draft.h"

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <system_error>
#include <tuple>
#include <vector>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::files {
namespace {

namespace fs = std::filesystem;

// Access control lists are among these. The other kinds are the system's to set.
void copy_extended_attributes(const char* from, int to) {
  std::string names(XATTR_LIST_MAX, 0);
  names.resize(std::max<ssize_t>(listxattr(from, names.data(), names.size()), 0));
  std::string value(XATTR_SIZE_MAX, 0);
  for (const std::string_view listed : split(names, '\0')) {
    const std::string name(listed);
    if (!name.starts_with("user.") && !name.starts_with("system.")) continue;
    const ssize_t size = getxattr(from, name.c_str(), value.data(), value.size());
    if (size >= 0) fsetxattr(to, name.c_str(), value.data(), size, 0);
  }
}

// Only root may give a file away, but others may keep its group.
void copy_access(const char* from, const struct stat& old, int to) {
  if (fchown(to, old.st_uid, old.st_gid) != 0) {
    std::ignore = fchown(to, static_cast<uid_t>(-1), old.st_gid);
  }
  fchmod(to, old.st_mode & ACCESSPERMS);
  copy_extended_attributes(from, to);
}

bool copy_bytes(int from, int to) {
  std::vector<char> bytes(1 << 20);
  while (true) {
    const ssize_t count = read(from, bytes.data(), bytes.size());
    if (count <= 0) return count == 0;
    for (ssize_t done = 0; done < count;) {
      const ssize_t more = write(to, bytes.data() + done, count - done);
      if (more < 0) return false;
      done += more;
    }
  }
}

}  // namespace

fs::path place_of(const std::string& name) {
  constexpr int kMostLinks = 40;
  fs::path place = name;
  for (int links = 0; links < kMostLinks; ++links) {
    std::error_code is_no_link;
    const fs::path target = fs::read_symlink(place, is_no_link);
    if (is_no_link) return place;
    place = place.parent_path() / target;
  }
  errno = ELOOP;
  refuse_write(name);
}

Draft::Draft(std::string name) : name_(std::move(name)), place_(place_of(name_)) {
  struct stat old = {};
  const bool exists = stat(place_.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    refuse("{}: cannot write it: it is not a regular file", name_);
  }
  if (exists && access(place_.c_str(), W_OK) != 0) refuse_write(name_);

  const std::string path = fmt::format("{}.{:08x}.part", place_.string(), std::random_device()());
  const HeldSignals held;
  const int file =
      open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : 0666);
  if (file < 0) refuse_write(name_);
  file_.emplace(path, held);
  if (exists) copy_access(place_.c_str(), old, file);
  close(file);
}

// std::filesystem::copy_file reports a full disk as an input/output error.
void Draft::copy_old_content() const {
  const int from = open(place_.c_str(), O_RDONLY | O_CLOEXEC);
  const int to = from < 0 ? -1 : open(path().c_str(), O_WRONLY | O_CLOEXEC);
  int fault = to >= 0 && copy_bytes(from, to) ? 0 : errno;
  if (to >= 0 && close(to) != 0 && fault == 0) fault = errno;
  if (from >= 0) close(from);
  errno = fault;
  if (fault != 0) refuse_write(name_);
}

void Draft::flush() const {
  const int file = open(path().c_str(), O_WRONLY | O_CLOEXEC);
  const bool stored = file >= 0 && fsync(file) == 0;
  if (file >= 0) close(file);
  if (!stored) refuse_write(name_);
}

void Draft::commit() const {
  if (std::rename(path().c_str(), place_.c_str()) != 0) refuse_write(name_);
}

// Unlike a rename, a link never replaces a file. Some file systems have no links.
bool Draft::commit_as_new() const {
  if (link(path().c_str(), place_.c_str()) == 0) return true;
  if (access(place_.c_str(), F_OK) == 0) return false;
  commit();
  return true;
}

std::string cause_of(int fault) {
  const std::string text = std::generic_category().message(fault);
  return fault == ENOSPC ? text + "; the disk is full" : text;
}

void refuse_write(const std::string& name) {
  refuse("{}: cannot write it: {}", name, cause_of(errno));
}

}  // namespace radclosure::files
