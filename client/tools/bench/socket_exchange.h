#pragma once

#include <future>
#include <memory>

#include "client/tools/bench/workload.h"

namespace radclosure::bench {

/// The transport's baseline: sends the inputs over a unix socket in chunks, to a thread that
/// answers each with as many bytes as its outputs and statuses have. Nothing is computed.
void exchange_over_socket(Workload& workload);

class SocketPair;

/// The same for a small workload, with a thread that stands ready.
class RoundTrips {
 public:
  explicit RoundTrips(const Workload& workload);
  ~RoundTrips();

  void make_one();

 private:
  std::unique_ptr<SocketPair> pair_;
  std::vector<char> request_, answer_;
  std::future<void> peer_;
};

}  // namespace radclosure::bench
