#pragma once

#include <chrono>
#include <mutex>
#include <thread>

namespace radclosure::remote {

/// A pause that is longer than this is no mere delay in scheduling.
inline constexpr std::chrono::seconds kLongestGap(2);

/// Measures the time for which the whole process stood still, as when its job is suspended. One
/// thread cannot tell that from a delay of its own, such as a slow file system or a signal's
/// handler, so a second one looks at the clock as a witness. Thread-safe.
class Suspensions {
 public:
  /// All so far. The first call starts the witness.
  std::chrono::steady_clock::duration total();

 private:
  void start_witness();
  void look();

  std::mutex mutex_;
  std::chrono::steady_clock::time_point looked_at_;
  std::chrono::steady_clock::duration total_ = {};
  std::jthread witness_;
};

}  // namespace radclosure::remote
