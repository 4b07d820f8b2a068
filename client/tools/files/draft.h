#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "client/tools/files/leftover.h"

namespace radclosure::files {

/// The next version of a file. It is written beside its place and renamed on commit, so the file
/// appears whole or not at all. Without a commit, an existing file stays. Faults are Errors.
class Draft {
 public:
  /// Makes the draft, empty, with the owner, permissions and extended attributes of the file that
  /// it will replace, as far as this process may set them.
  explicit Draft(std::string name);

  const std::string& path() const { return file_->path(); }
  /// Fills it with what the file holds now.
  void copy_old_content() const;
  /// Returns once the draft is on the disk.
  void flush() const;
  /// Puts a flushed draft in its place.
  void commit() const;
  /// The same, unless some file is there. Then it returns false.
  bool commit_as_new() const;

 private:
  std::string name_;
  std::filesystem::path place_;
  std::optional<Leftover> file_;
};

/// Where symbolic links lead, even if nothing is there yet.
std::filesystem::path place_of(const std::string& name);

/// What a value of errno means to the user.
std::string cause_of(int fault);

/// Throws the Error for errno.
[[noreturn]] void refuse_write(const std::string& name);

}  // namespace radclosure::files
