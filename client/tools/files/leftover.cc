#include "client/tools/files/leftover.h"

#include <pthread.h>
#include <unistd.h>

#include <array>
#include <atomic>

namespace radclosure::files {
namespace {

constexpr std::array kEndingSignals = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGQUIT, SIGXCPU};

sigset_t ending_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : kEndingSignals) sigaddset(&signals, number);
  return signals;
}

std::atomic<pthread_t> owner = {};
// A run has a draft and a lock.
std::array<std::atomic<const char*>, 2> leftovers = {};

void exchange_leftover(const char* from, const char* to) {
  for (std::atomic<const char*>& slot : leftovers) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

void remove_leftovers_and_end(int number) {
  // The owner may be holding signals, and must not go on with files that are being removed.
  if (pthread_equal(pthread_self(), owner) == 0) {
    pthread_kill(owner, number);
    return;
  }
  for (std::atomic<const char*>& slot : leftovers) {
    if (const char* path = slot.exchange(nullptr)) unlink(path);
  }
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

HeldSignals::HeldSignals() {
  const sigset_t signals = ending_signals();
  pthread_sigmask(SIG_BLOCK, &signals, &earlier_);
}

HeldSignals::~HeldSignals() { pthread_sigmask(SIG_SETMASK, &earlier_, nullptr); }

Leftover::Leftover(std::string path, const HeldSignals& /*held*/) : path_(std::move(path)) {
  exchange_leftover(nullptr, path_.c_str());
}

// It is removed only once, since the name may be another process's as soon as it is free.
Leftover::~Leftover() {
  const HeldSignals held;
  exchange_leftover(path_.c_str(), nullptr);
  unlink(path_.c_str());
}

void Leftover::remove_on_signals() {
  owner = pthread_self();
  struct sigaction action = {};
  action.sa_handler = remove_leftovers_and_end;
  action.sa_mask = ending_signals();  // a second one must not cut the removal short
  action.sa_flags = SA_RESTART;
  for (const int number : kEndingSignals) {
    struct sigaction earlier = {};
    sigaction(number, nullptr, &earlier);
    // One that is ignored, as under nohup, stays so.
    if (earlier.sa_handler != SIG_IGN) sigaction(number, &action, nullptr);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // the write then fails, with a cause
}

}  // namespace radclosure::files
