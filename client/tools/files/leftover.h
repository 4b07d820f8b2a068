#pragma once

#include <csignal>
#include <string>

namespace radclosure::files {

/// While it lives, the signals that remove Leftovers wait.
class HeldSignals {
 public:
  HeldSignals();
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals();

 private:
  sigset_t earlier_ = {};
};

/// A file of this process's own, which is removed when it is no longer needed.
class Leftover {
 public:
  /// Signals must have been held since before the file was made.
  Leftover(std::string path, const HeldSignals& held);
  Leftover(const Leftover&) = delete;
  Leftover& operator=(const Leftover&) = delete;
  ~Leftover();

  const std::string& path() const { return path_; }

  /// From now on, a signal that ends the process removes them first. Only the calling thread may
  /// have Leftovers.
  static void remove_on_signals();

 private:
  std::string path_;
};

}  // namespace radclosure::files
