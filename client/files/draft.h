#pragma once

#include <filesystem>
#include <string>

namespace radclosure::files {

/// The next version of a file. It is written beside its place and renamed on commit, so the file
/// appears whole or not at all. Faults are Errors.
class Draft {
 public:
  /// Makes the draft, empty, with the permissions of the file that it will replace.
  explicit Draft(std::string name);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  /// Without a commit, an existing file stays as it was.
  ~Draft();

  const std::string& path() const { return path_; }
  void commit();

  /// From now on, a signal that ends the process removes the newest draft first.
  static void remove_on_signals();

 private:
  std::string name_;
  std::filesystem::path place_;
  std::string path_;
};

/// Throws the Error for errno.
[[noreturn]] void refuse_write(const std::string& name);

}  // namespace radclosure::files
