#include "server/turns.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace radclosure::server {
namespace {

// One turn in so many goes to whatever has waited longest. So nothing stands still, and an estimate
// that put work in the wrong class gets corrected.
constexpr unsigned kLongestWaitingEvery = 10;

// Up to 40 ms, and then each 8 times the last.
int class_of(std::chrono::duration<double> cost) {
  int number = 0;
  for (std::chrono::duration<double> most(0.04); cost > most; most *= 8) ++number;
  return number;
}

}  // namespace

void TurnQueue::push(Turn turn) {
  const int cost_class = class_of(turn.cost);
  waiting_.push_back({std::move(turn), cost_class});
}

TurnQueue::Turn TurnQueue::pop() {
  auto next = waiting_.begin();
  if (++popped_ % kLongestWaitingEvery != 0) {
    next = std::ranges::min_element(waiting_, {}, [this](const Waiting& one) {
      return std::tuple(!*one.turn.is_abandoned, one.cost_class <= last_class_, one.cost_class,
                        one.turn.place);
    });
    last_class_ = next->cost_class;
  }
  Turn turn = std::move(next->turn);
  waiting_.erase(next);
  return turn;
}

Turns::Turns(unsigned threads) {
  threads_.reserve(threads);
  for (unsigned i = 0; i < threads; ++i) {
    threads_.emplace_back([this](const std::stop_token& stop) { run(stop); });
  }
}

void Turns::add(TurnQueue::Turn turn) {
  const std::scoped_lock lock(mutex_);
  waiting_.push(std::move(turn));
  added_.notify_one();
}

void Turns::run(const std::stop_token& stop) {
  while (true) {
    std::unique_lock lock(mutex_);
    if (!added_.wait(lock, stop, [this] { return !waiting_.empty(); })) return;
    const TurnQueue::Turn turn = waiting_.pop();
    lock.unlock();
    turn.run();
  }
}

}  // namespace radclosure::server
