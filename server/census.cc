#include "server/census.h"

namespace radclosure::server {

void Census::add(int change) {
  const std::scoped_lock lock(mutex_);
  count_ += change;
  if (count_ == 0) none_.notify_all();
}

void Census::wait_for_none() {
  std::unique_lock lock(mutex_);
  none_.wait(lock, [this] { return count_ == 0; });
}

bool Census::wait_for_none(std::chrono::system_clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  return none_.wait_until(lock, deadline, [this] { return count_ == 0; });
}

}  // namespace radclosure::server
