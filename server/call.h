#pragma once

#include <grpcpp/server_context.h>

#include <deque>
#include <optional>

#include "server/calls.h"
#include "server/work.h"

namespace radclosure::server {

/// One call: reads its requests, has them worked on, and writes their answers in order.
/// It lives as long as one of its operations or turns is under way.
class CallPool::Call : public std::enable_shared_from_this<Call> {
 public:
  Call(CallPool& pool, const Rpc& rpc) : pool_(pool), rpc_(rpc), alive_(pool.alive_) {}
  ~Call() { pool_.strike_off(this); }

  /// Waits for the next call of this method.
  static void listen(CallPool& pool, const Rpc& rpc);
  static void run_events(grpc::ServerCompletionQueue& queue);

  /// Does what no event prompts: a heartbeat, or the end of a call that is stuck or not wanted.
  void tend();

 private:
  /// A request, and then its answer. It has an outcome once the work on it is over.
  struct Chunk {
    grpc::ByteBuffer message;
    std::optional<Work> work;
    /// Among all the work that waits for turns.
    Work::Clock::time_point place;
    /// It was read ahead, while its stream had a chunk for every thread.
    bool is_spare = false;
    bool is_admitted = false;
    std::size_t bytes = 0;
    std::optional<Outcome> outcome;
  };
  /// The operations to start.
  struct Next {
    Chunk* read = nullptr;
    std::optional<grpc::ByteBuffer> write;
    std::optional<Outcome> end;
  };

  void begin();
  template <class Change>
  void advance(const Change& change);
  Next choose_next();
  bool owes_heartbeat() const;
  void start(const Next& next);
  void on_read(Chunk& chunk, bool ok);
  void take_turn(Chunk& chunk, bool is_first);
  void wait_for_turn(Chunk& chunk);
  bool work_on(Chunk& chunk, bool is_first);
  void on_written(bool ok);
  void check_write_time();

  CallPool& pool_;
  const Rpc& rpc_;
  Census::Entry alive_;
  grpc::ServerContext context_;
  grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer> stream_{&context_};
  Caller caller_;
  bool is_standing_ = false;
  std::atomic<bool> is_abandoned_ = false;

  std::mutex mutex_;
  std::optional<Census::Entry> under_way_;
  std::deque<Chunk> chunks_;  ///< In the order of arrival. The last may still be being read.
  std::size_t unanswered_ = 0;
  std::size_t held_bytes_ = 0;
  bool reading_ = false;  ///< Until the request is admitted.
  std::optional<Work::Clock::time_point> writing_since_;
  std::optional<std::chrono::milliseconds> heartbeat_every_;
  /// When it last wrote, or began to owe an answer.
  Work::Clock::time_point silent_since_;
  bool is_writing_heartbeat_ = false;
  bool input_closed_ = false;
  bool ended_ = false;
};

}  // namespace radclosure::server
