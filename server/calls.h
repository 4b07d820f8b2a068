#pragma once

#include <grpcpp/completion_queue.h>

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <thread>
#include <vector>

#include "server/service.h"

namespace radclosure::server {

/// Counts things that are alive, so that another thread can wait until there are none.
class Census {
 public:
  class Entry {
   public:
    explicit Entry(Census& census) : census_(census) { census_.add(1); }
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() { census_.add(-1); }

   private:
    Census& census_;
  };

  void wait_for_none();
  /// False if some are left at the deadline.
  bool wait_for_none(std::chrono::system_clock::time_point deadline);

 private:
  void add(int change);

  std::mutex mutex_;
  std::condition_variable none_;
  int count_ = 0;
};

/// Runs the evaluating calls on a fixed number of threads, whatever the number of clients.
/// A thread takes an event from the queue and does all that follows from it, so the chunks of one
/// stream and the calls of many clients spread over the threads alike.
class CallPool {
 public:
  CallPool(Service& service, grpc::ServerCompletionQueue& queue, unsigned threads);
  /// The server must have shut down.
  ~CallPool();

  /// Waits until no call is under way. False if some are at the deadline.
  bool wait_until_idle(std::chrono::system_clock::time_point deadline) {
    return under_way_.wait_for_none(deadline);
  }

 private:
  class Call;
  class UnaryCall;
  class StreamCall;

  Service& service_;
  grpc::ServerCompletionQueue& queue_;
  /// How many chunks of one stream the server holds: one for each thread, and one on the wire.
  std::size_t window_;
  Census alive_;
  Census under_way_;
  std::vector<std::thread> threads_;
};

}  // namespace radclosure::server
