#include "client/cpp/suspensions.h"

#include <pthread.h>

#include <condition_variable>
#include <csignal>
#include <system_error>
#include <utility>

namespace radclosure::remote {

std::chrono::steady_clock::duration Suspensions::total() {
  const std::scoped_lock lock(mutex_);
  if (!witness_.joinable()) start_witness();
  look();
  return total_;
}

void Suspensions::start_witness() {
  looked_at_ = std::chrono::steady_clock::now();
  // It inherits this mask, and so takes none of the host's signals.
  sigset_t all;
  sigset_t callers;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &callers);
  try {
    witness_ = std::jthread([this](const std::stop_token& stop) {
      constexpr std::chrono::milliseconds kLookEvery(500);
      std::condition_variable_any never;
      std::unique_lock lock(mutex_);
      while (!never.wait_for(lock, stop, kLookEvery, [&] { return stop.stop_requested(); })) look();
    });
  } catch (const std::system_error&) {
    // With no thread to be had, no time counts as suspended.
  }
  pthread_sigmask(SIG_SETMASK, &callers, nullptr);
}

void Suspensions::look() {
  const auto before = std::exchange(looked_at_, std::chrono::steady_clock::now());
  if (looked_at_ - before >= kLongestGap) total_ += looked_at_ - before;
}

}  // namespace radclosure::remote
