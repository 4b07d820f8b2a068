#pragma once

#include <grpcpp/generic/generic_stub.h>

#include <deque>
#include <memory>
#include <string>
#include <string_view>

#include "client/cpp/servers.h"
#include "common/wire/mapping.h"

namespace radclosure::remote {

/// Some of a batch's cells.
struct Chunk {
  std::size_t first;
  std::size_t count;
};

/// Enough to keep a server's threads and the network busy, and little for it to buffer.
inline constexpr std::size_t kChunksAhead = 8;
/// A shared region starts with one slot for each of them. The caller's part follows.
inline constexpr std::size_t kSlotBytes = std::size_t{2} << 20U;
inline constexpr std::size_t kStagingBytes = kChunksAhead * kSlotBytes;

inline constexpr std::string_view kShare = "Share";

/// Whether a caller's arrays are in this region, and a server can reach them. Only its lane and the
/// caller's SharedRegion ever hold it, and each lets go when it ends.
inline bool is_shared_with_caller(const std::shared_ptr<wire::Mapping>& region) {
  return region.use_count() > 1;
}

/// One call to a server. A stream stands between batches, since opening one costs as much as a
/// small batch. It carries raw bytes, so that each column is copied only once on its way.
class Lane {
 public:
  enum class Event { kNone, kAnswer, kEnd };

  /// The tag of an operation in the queue.
  struct Step {
    Lane* lane;
    bool is_under_way = false;
  };

  Lane(std::shared_ptr<Server> to, const Access& access, std::string_view method,
       grpc::CompletionQueue& queue);

  bool needs_region() const { return rpc == kShare && !region; }
  /// Asks for a region with this much for the caller. `held` waits for it.
  void ask_for_region(std::size_t caller_bytes, Chunk held);
  /// Maps the region that the answer names. False if this process cannot.
  bool map_region();

  bool has_room() const {
    return can_write_ && !writing_.is_under_way && (flying_.empty() || !needs_region());
  }
  void send(const grpc::ByteBuffer& request, Chunk chunk);
  /// Takes the end of an operation. Throws Error for an answer that is no message.
  Event complete(Step& step, bool ok);
  /// After Event::kAnswer, these are about the oldest chunk in flight, until pop().
  const grpc::ByteBuffer& answer() const { return answer_; }
  void pop();
  /// After Event::kEnd.
  const grpc::Status& status() const { return status_; }
  bool was_told_to_wait() const;

  const std::deque<Chunk>& flying() const { return flying_; }
  std::size_t answers() const { return answers_; }
  /// Whether it is a stream that may take a further batch.
  bool may_stand(Clock::time_point now) const;
  bool is_connecting() const;

  /// Ends the call. From now on the server cannot write to the caller's memory.
  void cancel();
  bool has_steps_under_way() const { return writing_.is_under_way || reading_.is_under_way; }

  const std::shared_ptr<Server> server;
  const Channel channel;
  /// A string that lasts.
  const std::string_view rpc;
  std::shared_ptr<wire::Mapping> region;
  /// When it last answered or sent a heartbeat, or began to owe an answer.
  Clock::time_point heard_at;
  /// It has not answered since an earlier batch, so its server may be long gone.
  bool is_stale = false;

 private:
  void read();

  const bool is_stream_;
  const Clock::time_point opened_at_ = Clock::now();
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
  Step writing_ = {this};
  Step reading_ = {this};  ///< An answer, or at last the status.
  bool can_write_ = true;
  bool is_ending_ = false;
  grpc::ByteBuffer answer_;
  grpc::Status status_;
  std::deque<Chunk> flying_;
  std::size_t answers_ = 0;
  std::size_t region_bytes_ = 0;
};

}  // namespace radclosure::remote
