#pragma once

#include <sys/stat.h>

#include <functional>
#include <optional>
#include <string>

#include "client/tools/files/draft.h"

namespace radclosure::files {

/// Guards an HDF5 file from its copy to the draft's rename, in which time any other write to it
/// would be lost. The file need not exist. Faults are Errors.
///
/// Runs of radclosure take turns, by a lock on a hidden file beside it. Other programs meet HDF5's
/// own lock, an flock on the file, which is held here as a reader holds it: that keeps writers out,
/// while readers go on with the old version.
class UpdateLock {
 public:
  /// Calls `on_wait` if another run has the turn. Refuses a file that is open for writing, since
  /// its program may be the one that waits for this run.
  UpdateLock(std::string name, const std::function<void()>& on_wait);

  /// Refuses if the file has changed all the same, as where there are no locks.
  void commit(const Draft& draft) const;

 private:
  class Descriptor {
   public:
    Descriptor() = default;
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { reset(-1); }

    void reset(int number);
    operator int() const { return number_; }

   private:
    int number_ = -1;
  };

  void take_turn(const std::function<void()>& on_wait);
  bool try_turn(const std::string& path);
  void keep_writers_out();
  bool is_unchanged() const;

  std::string name_;
  Descriptor turn_;
  std::optional<Leftover> turn_file_;  // removed while it is still locked
  Descriptor file_;
  std::optional<struct stat> first_;
};

}  // namespace radclosure::files
