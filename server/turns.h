#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <stop_token>
#include <thread>
#include <vector>

namespace radclosure::server {

/// The turns that wait, and which is next.
///
/// If all work took equal turns, then under load all of it would end late and together, and clients
/// that gave up would waste the lot. If it went in order, long work would hold up short. So work of
/// like cost goes in order, and the classes of cost take equal turns.
class TurnQueue {
 public:
  using Clock = std::chrono::steady_clock;

  struct Turn {
    std::function<void()> run;
    /// Its place in the order, and an estimate of the time for all its turns.
    Clock::time_point place;
    std::chrono::duration<double> cost;
    /// Work that is no longer wanted goes first, to give back its memory. `run` keeps this alive.
    const std::atomic<bool>* is_abandoned;
  };

  void push(Turn turn);
  bool empty() const { return waiting_.empty(); }
  Turn pop();

 private:
  struct Waiting {
    Turn turn;
    int cost_class;
  };

  std::list<Waiting> waiting_;
  unsigned popped_ = 0;
  int last_class_ = 0;
};

/// Threads for long work, which takes turns on them. The threads that serve the network stay free.
class Turns {
 public:
  explicit Turns(unsigned threads);

  void add(TurnQueue::Turn turn);

 private:
  void run(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any added_;
  TurnQueue waiting_;
  std::vector<std::jthread> threads_;
};

}  // namespace radclosure::server
