#include "server/turns.h"

namespace radclosure::server {

Turns::Turns(unsigned threads) {
  threads_.reserve(threads);
  for (unsigned i = 0; i < threads; ++i) {
    threads_.emplace_back([this](const std::stop_token& stop) { run(stop); });
  }
}

void Turns::add(std::function<void()> turn) {
  const std::scoped_lock lock(mutex_);
  waiting_.push_back(std::move(turn));
  added_.notify_one();
}

void Turns::run(const std::stop_token& stop) {
  while (true) {
    std::unique_lock lock(mutex_);
    if (!added_.wait(lock, stop, [this] { return !waiting_.empty(); })) return;
    const std::function<void()> turn = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    turn();
  }
}

}  // namespace radclosure::server
