#pragma once

#include <algorithm>
#include <atomic>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "common/core/batch_access.h"
#include "common/engine/program.h"
#include "server/request_reader.h"

namespace radclosure::server {

/// What all requests with the same method and the same names share.
struct KnownRequest {
  KnownRequest(const Request& request, const Batch& batch)
      : operation(request.operation),
        method(request.method),
        wanted(request.wanted),
        signature(BatchAccess::signature(batch)),
        inputs(batch.inputs().size()) {}

  bool matches(const Request& request, const Batch& batch) const {
    return operation == request.operation && inputs == batch.inputs().size() &&
           signature == BatchAccess::signature(batch) && method == request.method &&
           wanted == request.wanted;
  }

  const Operation operation;
  const Method method;
  const std::vector<std::string> wanted;
  const std::string signature;
  const std::size_t inputs;

  /// One thread makes the program and the job, which never change once they are ready.
  std::mutex making;
  std::atomic<bool> is_ready = false;
  std::shared_ptr<const Program> program;
  /// To be copied, and pointed at a batch.
  std::optional<Job> job;
  /// The cells that fitted in a turn, when one was last taken. 0 if none did.
  std::atomic<std::size_t> step = 0;
};

/// The requests of late. With many sets, looking up a chunk's names costs more than its cells do.
/// Thread-safe.
class KnownRequests {
 public:
  /// Adds it if it is new. The batch has only the columns that the request gives.
  std::shared_ptr<KnownRequest> entry_for(const Request& request, const Batch& batch) {
    std::shared_ptr<KnownRequest> dropped;  // freed outside the lock
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find_if(
        recent_, [&](const auto& known) { return known->matches(request, batch); });
    if (found != recent_.end()) {
      recent_.splice(recent_.begin(), recent_, found);
    } else {
      recent_.push_front(std::make_shared<KnownRequest>(request, batch));
    }
    if (recent_.size() > kMostKnown) {
      dropped = std::move(recent_.back());
      recent_.pop_back();
    }
    return recent_.front();
  }

 private:
  static constexpr std::size_t kMostKnown = 32;

  std::mutex mutex_;
  std::list<std::shared_ptr<KnownRequest>> recent_;  ///< The one that was used last is first.
};

}  // namespace radclosure::server
