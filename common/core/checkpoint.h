// Lets a server break off work in which one cell, or the writing of one recipe, takes long.
#pragma once

#include <functional>
#include <utility>

namespace radclosure {

/// Work was broken off. The tile that it was in has written nothing to the batch.
struct Interrupted {};

/// While it lives, each checkpoint on its thread asks it whether to stop.
class Supervisor {
 public:
  explicit Supervisor(std::function<bool()> must_stop) : must_stop_(std::move(must_stop)) {}
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  ~Supervisor() { current() = outer_; }

 private:
  friend void checkpoint();

  static const Supervisor*& current() {
    thread_local const Supervisor* supervisor = nullptr;
    return supervisor;
  }

  std::function<bool()> must_stop_;
  const Supervisor* outer_ = std::exchange(current(), this);
};

/// May throw Interrupted. Long work passes one every few milliseconds at least.
inline void checkpoint() {
  const Supervisor* const supervisor = Supervisor::current();
  if (supervisor != nullptr && supervisor->must_stop_()) throw Interrupted();
}

}  // namespace radclosure
