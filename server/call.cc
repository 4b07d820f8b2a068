#include "server/call.h"

#include <charconv>
#include <cstdint>
#include <ctime>
#include <functional>
#include <utility>

#include "common/core/checkpoint.h"
#include "common/core/refuse.h"
#include "common/wire/heartbeat.h"
#include "common/wire/protocol.h"

namespace radclosure::server {
namespace {

constexpr std::chrono::milliseconds kTurn(5);
// A first turn that goes on beyond this is broken off, and its step is taken again in the next.
constexpr std::chrono::milliseconds kLongestFirstTurn(50);
constexpr const char* kPushbackMilliseconds = "20";

// What to do when an operation ends. It owns a share of its call.
using Continuation = std::function<void(bool ok)>;

Continuation* then(Continuation continuation) { return new Continuation(std::move(continuation)); }

// It is good to a few milliseconds, and several times cheaper to read than the steady clock.
std::chrono::nanoseconds coarse_time() {
  timespec now = {};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return std::chrono::seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec);
}

std::optional<std::chrono::milliseconds> heartbeat_asked_in(const grpc::ServerContext& context) {
  const auto found = context.client_metadata().find(wire::kHeartbeatEvery);
  if (found == context.client_metadata().end()) return std::nullopt;
  const std::string_view text(found->second.data(), found->second.size());
  std::uint32_t count = 0;
  const auto [stop, fault] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (fault != std::errc() || stop != text.data() + text.size()) {
    refuse("the metadata {} is {}; give a whole number below 2^32", wire::kHeartbeatEvery,
           quote(text));
  }
  return std::max<std::chrono::milliseconds>(std::chrono::milliseconds(count), kTendEvery);
}

}  // namespace

void CallPool::Call::run_events(grpc::ServerCompletionQueue& queue) {
  void* tag = nullptr;
  bool ok = false;
  while (queue.Next(&tag, &ok)) {
    const std::unique_ptr<Continuation> continuation(static_cast<Continuation*>(tag));
    (*continuation)(ok);
  }
}

void CallPool::Call::listen(CallPool& pool, const Rpc& rpc) {
  const auto call = std::make_shared<Call>(pool, rpc);
  Continuation* const on_done = then([call](bool /*ok*/) { call->is_abandoned_ = true; });
  call->context_.AsyncNotifyWhenDone(on_done);
  pool.methods_.RequestAsyncBidiStreaming(
      static_cast<int>(&rpc - kRpcs.data()), &call->context_, &call->stream_, &pool.queue_,
      &pool.queue_, then([call, on_done](bool ok) {
        if (ok) return call->begin();
        delete on_done;  // gRPC never reports the end of a call that did not begin
      }));
}

void CallPool::Call::begin() {
  listen(pool_, rpc_);
  caller_.peer = context_.peer();
  is_standing_ = context_.client_metadata().count(wire::kStanding) > 0;
  try {
    if (rpc_.is_stream) heartbeat_every_ = heartbeat_asked_in(context_);
    pool_.enrol(shared_from_this(), context_);
  } catch (...) {
    return start({.write = {}, .end = pool_.service_.refusal(caller_.peer)});
  }
  advance([] {});
}

// Applies `change` under the lock, and starts whatever that allows. Operations start outside the
// lock, since they may do the socket's work at once.
template <class Change>
void CallPool::Call::advance(const Change& change) {
  std::unique_lock lock(mutex_);
  change();
  const Next next = choose_next();
  if (is_standing_ && unanswered_ == 0) {
    under_way_.reset();
  } else if (!under_way_) {
    under_way_.emplace(pool_.under_way_);
  }
  lock.unlock();
  start(next);
}

// gRPC takes one read and one write at a time.
CallPool::Call::Next CallPool::Call::choose_next() {
  Next next;
  if (ended_) return next;
  if (!writing_since_ && chunks_.empty() && input_closed_) {
    next.end = Outcome();
  } else if (!writing_since_ && !chunks_.empty() && chunks_.front().outcome) {
    Chunk& first = chunks_.front();
    writing_since_ = Work::Clock::now();
    if (first.outcome->status.ok()) next.write.emplace().Swap(&first.message);
    if (!next.write || !rpc_.is_stream) next.end = first.outcome;
  } else if (is_standing_ && unanswered_ == 0 && pool_.is_stopping_) {
    next.end = {{grpc::StatusCode::UNAVAILABLE, kStopping}};
  } else if (owes_heartbeat()) {
    writing_since_ = Work::Clock::now();
    is_writing_heartbeat_ = true;
    next.write = wire::heartbeat();
  }
  ended_ = next.end.has_value();
  // One chunk for each thread and one on the wire, well within the connection's share of memory.
  const Service& service = pool_.service_;
  if (!ended_ && !reading_ && !input_closed_ && chunks_.size() <= service.engine.threads() &&
      held_bytes_ <= service.limits.memory_bytes / 8) {
    reading_ = true;
    next.read = &chunks_.emplace_back();
  }
  return next;
}

bool CallPool::Call::owes_heartbeat() const {
  return heartbeat_every_ && unanswered_ > 0 && !writing_since_ && !is_abandoned_ &&
         Work::Clock::now() - silent_since_ >= *heartbeat_every_;
}

void CallPool::Call::start(const Next& next) {
  const std::shared_ptr<Call> self = shared_from_this();
  if (Chunk* const chunk = next.read) {
    stream_.Read(&chunk->message, then([self, chunk](bool ok) { self->on_read(*chunk, ok); }));
  }
  if (next.end && next.write) {
    stream_.WriteAndFinish(*next.write, {}, next.end->status, then([self](bool /*ok*/) {}));
  } else if (next.end) {
    is_abandoned_ = true;
    if (next.end->is_busy) context_.AddTrailingMetadata(wire::kPushback, kPushbackMilliseconds);
    stream_.Finish(next.end->status, then([self](bool /*ok*/) {}));
  } else if (next.write) {
    stream_.Write(*next.write, then([self](bool ok) { self->on_written(ok); }));
  }
}

void CallPool::Call::on_read(Chunk& chunk, bool ok) {
  advance([&] {
    input_closed_ = !ok || !rpc_.is_stream;
    if (ok) {
      chunk.place = Work::Clock::now();
      chunk.is_spare = unanswered_ >= pool_.service_.engine.threads();
      if (unanswered_++ == 0) silent_since_ = chunk.place;
    } else {
      chunks_.pop_back();
    }
  });
  if (ok) take_turn(chunk, true);
}

void CallPool::Call::take_turn(Chunk& chunk, bool is_first) {
  Outcome outcome;
  try {
    if (is_abandoned_) {
      outcome.status = grpc::Status::CANCELLED;
    } else if (!work_on(chunk, is_first)) {
      return wait_for_turn(chunk);
    }
  } catch (...) {
    outcome = pool_.service_.refusal(caller_.peer);
  }
  if (!outcome.status.ok()) chunk.work.reset();
  advance([&] { chunk.outcome = outcome; });
}

void CallPool::Call::wait_for_turn(Chunk& chunk) {
  const std::chrono::duration<double> cost = chunk.work->cost();
  // A spare chunk lets the first chunks of other streams pass, so that each hears an answer soon.
  if (cost.count() > 0 && std::exchange(chunk.is_spare, false)) {
    chunk.place += std::chrono::duration_cast<Work::Clock::duration>(cost);
  }
  pool_.turns_.add({[self = shared_from_this(), &chunk] { self->take_turn(chunk, false); },
                    chunk.place, cost, &is_abandoned_});
}

// False if it needs another turn. The first is on a thread that serves the network, and would be
// the one to hear that the client has left.
bool CallPool::Call::work_on(Chunk& chunk, bool is_first) try {
  if (is_first) chunk.work.emplace(pool_.service_, caller_, rpc_, chunk.message);
  const std::chrono::nanoseconds end =
      is_first ? coarse_time() + kLongestFirstTurn : std::chrono::nanoseconds::max();
  const Supervisor supervisor([this, end] { return is_abandoned_ || coarse_time() > end; });
  if (!chunk.is_admitted) {
    chunk.is_admitted = chunk.work->admit(!is_first);
    if (!chunk.is_admitted) return false;
    advance([&] {
      reading_ = false;
      held_bytes_ += chunk.bytes = chunk.work->bytes();
    });
  }
  if (is_first && !chunk.work->is_quick()) return false;
  std::optional<grpc::ByteBuffer> answer = chunk.work->take_turn(kTurn);
  if (answer) chunk.message.Swap(&*answer);
  return answer.has_value();
} catch (const Interrupted&) {
  return false;
}

void CallPool::Call::on_written(bool ok) {
  advance([&] {
    writing_since_.reset();
    silent_since_ = Work::Clock::now();
    if (std::exchange(is_writing_heartbeat_, false)) {
      if (!ok) is_abandoned_ = true;
      return;
    }
    if (!ok) {
      chunks_.front().outcome = {grpc::Status::CANCELLED};  // the client has gone
      return;
    }
    held_bytes_ -= chunks_.front().bytes;
    --unanswered_;
    chunks_.pop_front();
  });
}

void CallPool::Call::tend() {
  check_write_time();
  advance([] {});
}

// A write into a full socket does not end even when it is cancelled, so the memory is freed here.
void CallPool::Call::check_write_time() {
  Service& service = pool_.service_;
  std::unique_lock lock(mutex_);
  if (!writing_since_ || Work::Clock::now() - *writing_since_ < service.limits.write_time) return;
  for (Chunk& chunk : chunks_) {
    if (!chunk.outcome) continue;
    chunk.work.reset();
    chunk.message.Clear();
    chunk.outcome = {grpc::Status::CANCELLED};
  }
  lock.unlock();
  if (is_abandoned_.exchange(true)) return;
  service.metrics.count_refusal("write-timeout");
  service.log->warn("cancelled a call from {}, which took no answer for {} s (--write-timeout)",
                    caller_.peer, service.limits.write_time.count());
  context_.TryCancel();
}

}  // namespace radclosure::server
