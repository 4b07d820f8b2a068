#pragma once

#include <grpcpp/completion_queue.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/async_stream.h>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "server/access.h"
#include "server/census.h"
#include "server/service.h"
#include "server/turns.h"

namespace radclosure::server {

/// How often each open call is tended.
inline constexpr std::chrono::milliseconds kTendEvery(100);
inline constexpr const char* kStopping = "the server is stopping";

/// kRpcs, for gRPC. On the wire a unary call is a stream of one message, so each is served as a
/// stream of raw bytes. All then take one path, and a malformed request gets a proper error.
class Methods final : public grpc::Service {
 public:
  Methods();
  using grpc::Service::RequestAsyncBidiStreaming;

 private:
  std::array<std::string, kRpcs.size()> paths_;
};

/// Runs all calls on a fixed number of threads, whatever the number of clients. A thread takes an
/// event from the queue and does what follows from it, so the chunks of one stream and the calls of
/// many clients spread over the threads alike. Work that takes long moves on to `Turns`.
class CallPool {
 public:
  CallPool(Service& service, const Access& access, Methods& methods,
           grpc::ServerCompletionQueue& queue);
  /// The server must have shut down.
  ~CallPool();

  /// Refuses new calls from now on, and ends each standing stream when it owes no answer.
  void begin_to_stop() { is_stopping_ = true; }
  /// Waits until no call is under way. False if some are at the deadline.
  bool wait_until_idle(std::chrono::system_clock::time_point deadline) {
    return under_way_.wait_for_none(deadline);
  }

 private:
  class Call;

  /// Throws Error if the call may not begin.
  void enrol(const std::shared_ptr<Call>& call, const grpc::ServerContext& context);
  void strike_off(const Call* call);
  void tend_calls();
  void watch(const std::stop_token& stop);

  Service& service_;
  const Access& access_;
  Methods& methods_;
  grpc::ServerCompletionQueue& queue_;
  std::atomic<bool> is_stopping_ = false;
  Census alive_;
  Census under_way_;
  std::mutex mutex_;
  std::map<const Call*, std::weak_ptr<Call>> open_;
  Turns turns_;
  std::vector<std::thread> threads_;
  std::jthread watch_;
};

}  // namespace radclosure::server
