#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <stop_token>
#include <thread>
#include <vector>

namespace radclosure::server {

/// Threads for long work, which takes turns on them. The threads that serve the network stay free.
class Turns {
 public:
  explicit Turns(unsigned threads);

  /// Runs `turn` after those that are waiting.
  void add(std::function<void()> turn);

 private:
  void run(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any added_;
  std::deque<std::function<void()>> waiting_;
  std::vector<std::jthread> threads_;
};

}  // namespace radclosure::server
