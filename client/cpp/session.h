#pragma once

#include <grpcpp/completion_queue.h>

#include <list>
#include <memory>

#include "client/cpp/lane.h"

namespace radclosure::remote {

/// Lanes that one thread at a time drives. The library has no threads of its own for them.
class Session {
 public:
  struct Closer {
    /// Never waits long. gRPC cannot end a call while a write waits on the full socket of a stalled
    /// server, so what is left then goes to a thread.
    void operator()(Session* session) const;
  };
  using Handle = std::unique_ptr<Session, Closer>;

  struct Report {
    Lane* lane = nullptr;
    Lane::Event event = Lane::Event::kNone;
  };

  static Handle open() { return Handle(new Session()); }

  std::list<Lane>& lanes() { return lanes_; }
  Lane& add(std::shared_ptr<Server> server, const Access& access, std::string_view rpc) {
    return lanes_.emplace_back(std::move(server), access, rpc, queue_);
  }
  /// Cancels the lane, which is not to be used again.
  void retire(Lane& lane);

  /// Waits for one operation to end, or for a moment.
  Report wait();

 private:
  Session() = default;
  ~Session();

  grpc::CompletionQueue queue_;
  std::list<Lane> lanes_;
  /// gRPC still refers to these.
  std::list<Lane> retired_;
};

}  // namespace radclosure::remote
