#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>

#include "common/engine/program.h"

namespace radclosure {

/// The workspaces of recent programs, for threads that each take a small part of a job. With many
/// sets a new one costs more in page faults than its tile's work. Thread-safe.
class Workspaces {
 public:
  explicit Workspaces(std::size_t threads) : threads_(threads) {}

  /// run_job(), for a job of this program.
  Summary run(const std::shared_ptr<const Program>& program, const Job& job, std::size_t begin,
              std::size_t end) {
    List lent = take_idle(program);
    if (lent.empty()) lent.push_back({program, Workspace(*job.recipe)});
    const Summary summary = run_job(job, begin, end, lent.front().workspace);
    give_back(lent);
    return summary;
  }

 private:
  // Limits to the idle ones, beyond one for each thread.
  static constexpr std::size_t kMostSpare = 32;
  static constexpr std::size_t kMostSpareBytes = std::size_t{512} << 20U;

  struct Entry {
    std::weak_ptr<const Program> program;
    Workspace workspace;
  };
  using List = std::list<Entry>;

  List take_idle(const std::shared_ptr<const Program>& program) {
    List taken;
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find_if(idle_, [&](const Entry& entry) {
      return !entry.program.owner_before(program) && !program.owner_before(entry.program);
    });
    if (found != idle_.end()) taken.splice(taken.end(), idle_, found);
    return taken;
  }

  // Leaves in `lent` those that are past the limits, to be freed outside the lock.
  void give_back(List& lent) {
    const std::scoped_lock lock(mutex_);
    idle_.splice(idle_.begin(), lent);
    if (idle_.size() <= threads_) return;
    auto next = std::next(idle_.begin(), static_cast<std::ptrdiff_t>(threads_));
    for (std::size_t count = 0, bytes = 0; next != idle_.end(); ++next) {
      bytes += next->workspace.bytes();
      if (++count > kMostSpare || bytes > kMostSpareBytes) break;
    }
    lent.splice(lent.end(), idle_, next, idle_.end());
  }

  const std::size_t threads_;
  std::mutex mutex_;
  List idle_;  ///< The one that was used last is first.
};

}  // namespace radclosure
