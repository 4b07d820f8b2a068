#include "client/files/leftover.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>

namespace radclosure::files {
namespace {

// A run has a draft and a lock.
std::array<std::atomic<const char*>, 2> leftovers = {};

void exchange_leftover(const char* from, const char* to) {
  for (std::atomic<const char*>& slot : leftovers) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

void remove_leftovers_and_end(int number) {
  for (std::atomic<const char*>& slot : leftovers) {
    if (const char* path = slot.exchange(nullptr)) unlink(path);
  }
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

Leftover::Leftover(std::string path) : path_(std::move(path)) {
  exchange_leftover(nullptr, path_.c_str());
}

// In this order, since the name may be another process's as soon as it is free.
Leftover::~Leftover() {
  exchange_leftover(path_.c_str(), nullptr);
  unlink(path_.c_str());
}

void Leftover::remove_on_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGQUIT, SIGXCPU}) {
    // One that is ignored, as under nohup, stays so.
    if (std::signal(number, remove_leftovers_and_end) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // the write then fails, with a cause
}

}  // namespace radclosure::files
