#include "server/calls.h"

#include <array>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

namespace radclosure::server {
namespace {

// What to do when an operation ends. It owns a share of its call, which lives until its last.
using Continuation = std::function<void(bool ok)>;

void* then(Continuation continuation) { return new Continuation(std::move(continuation)); }

void run_events(grpc::ServerCompletionQueue& queue) {
  void* tag = nullptr;
  bool ok = false;
  while (queue.Next(&tag, &ok)) {
    const std::unique_ptr<Continuation> continuation(static_cast<Continuation*>(tag));
    (*continuation)(ok);
  }
}

// How the two calls of an operation are asked for.
using Queue = grpc::ServerCompletionQueue;
using Writer = grpc::ServerAsyncResponseWriter<grpc::ByteBuffer>;
using Stream = grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;
struct Rpc {
  Operation operation;
  void (Service::*unary)(grpc::ServerContext*, grpc::ByteBuffer*, Writer*, grpc::CompletionQueue*,
                         Queue*, void*);
  void (Service::*stream)(grpc::ServerContext*, Stream*, grpc::CompletionQueue*, Queue*, void*);
};

constexpr std::array<Rpc, 3> kRpcs = {{
    {Operation::kEvaluate, &Service::RequestEvaluate, &Service::RequestEvaluateStream},
    {Operation::kRelax, &Service::RequestRelax, &Service::RequestRelaxStream},
    {Operation::kInitialize, &Service::RequestInitialize, &Service::RequestInitializeStream},
}};

}  // namespace

void Census::add(int change) {
  const std::scoped_lock lock(mutex_);
  count_ += change;
  if (count_ == 0) none_.notify_all();
}

void Census::wait_for_none() {
  std::unique_lock lock(mutex_);
  none_.wait(lock, [this] { return count_ == 0; });
}

bool Census::wait_for_none(std::chrono::system_clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  return none_.wait_until(lock, deadline, [this] { return count_ == 0; });
}

class CallPool::Call {
 public:
  Call(CallPool& pool, const Rpc& rpc) : pool_(pool), rpc_(rpc), alive_(pool.alive_) {}

 protected:
  void mark_under_way() { under_way_.emplace(pool_.under_way_); }
  CallPool& pool() const { return pool_; }
  const Rpc& rpc() const { return rpc_; }
  grpc::ServerContext& context() { return context_; }
  grpc::Status answer(grpc::ByteBuffer& message) const {
    return pool_.service_.answer(rpc_.operation, context_, message);
  }

 private:
  CallPool& pool_;
  const Rpc& rpc_;
  Census::Entry alive_;
  std::optional<Census::Entry> under_way_;
  grpc::ServerContext context_;
};

class CallPool::UnaryCall : public Call {
 public:
  using Call::Call;

  static void listen(CallPool& pool, const Rpc& rpc) {
    const auto call = std::make_shared<UnaryCall>(pool, rpc);
    (pool.service_.*rpc.unary)(&call->context(), &call->message_, &call->writer_, &pool.queue_,
                               &pool.queue_, then([call](bool ok) {
                                 if (ok) serve(call);
                               }));
  }

 private:
  static void serve(const std::shared_ptr<UnaryCall>& call) {
    call->mark_under_way();
    listen(call->pool(), call->rpc());
    const grpc::Status status = call->answer(call->message_);
    call->writer_.Finish(call->message_, status, then([call](bool /*ok*/) {}));
  }

  grpc::ByteBuffer message_;
  Writer writer_{&context()};
};

class CallPool::StreamCall : public Call, public std::enable_shared_from_this<StreamCall> {
 public:
  using Call::Call;

  static void listen(CallPool& pool, const Rpc& rpc) {
    const auto call = std::make_shared<StreamCall>(pool, rpc);
    (pool.service_.*rpc.stream)(&call->context(), &call->stream_, &pool.queue_, &pool.queue_,
                                then([call](bool ok) {
                                  if (!ok) return;
                                  call->mark_under_way();
                                  listen(call->pool(), call->rpc());
                                  call->advance([] {});
                                }));
  }

 private:
  // A request, and then its answer. It has a status once it has been evaluated.
  struct Chunk {
    grpc::ByteBuffer message;
    std::optional<grpc::Status> status;
  };

  // Applies `change` under the lock, and starts whatever that allows. gRPC takes one read and one
  // write at a time. They start outside the lock, since they may do the socket's work at once.
  template <class Change>
  void advance(const Change& change) {
    Chunk* to_read = nullptr;
    Chunk* to_write = nullptr;
    std::optional<grpc::Status> end;
    {
      const std::scoped_lock lock(mutex_);
      change();
      if (ended_) return;
      if (!writing_ && chunks_.empty() && input_closed_) {
        end = grpc::Status::OK;
      } else if (!writing_ && !chunks_.empty() && chunks_.front().status) {
        writing_ = true;
        to_write = &chunks_.front();
        if (!to_write->status->ok()) end = to_write->status;
      }
      ended_ = end.has_value();
      if (!ended_ && !reading_ && !input_closed_ && chunks_.size() < pool().window_) {
        reading_ = true;
        to_read = &chunks_.emplace_back();
      }
    }
    const std::shared_ptr<StreamCall> self = shared_from_this();
    if (to_read != nullptr) {
      stream_.Read(&to_read->message,
                   then([self, to_read](bool ok) { self->on_read(*to_read, ok); }));
    }
    if (end) {
      stream_.Finish(*end, then([self](bool /*ok*/) {}));
    } else if (to_write != nullptr) {
      stream_.Write(to_write->message, then([self](bool ok) { self->on_written(ok); }));
    }
  }

  void on_read(Chunk& chunk, bool ok) {
    bool wanted = false;
    advance([&] {
      reading_ = false;
      input_closed_ = !ok;
      wanted = ok && !ended_;
      if (!ok) chunks_.pop_back();
    });
    if (!wanted) return;
    const grpc::Status status = answer(chunk.message);
    advance([&] { chunk.status = status; });
  }

  void on_written(bool ok) {
    advance([&] {
      writing_ = false;
      if (ok) {
        chunks_.pop_front();
      } else {
        chunks_.front().status = grpc::Status::CANCELLED;  // the client has gone
      }
    });
  }

  Stream stream_{&context()};
  std::mutex mutex_;
  std::deque<Chunk> chunks_;  // in the order of arrival; the last may still be being read
  bool reading_ = false;
  bool writing_ = false;
  bool input_closed_ = false;
  bool ended_ = false;
};

CallPool::CallPool(Service& service, grpc::ServerCompletionQueue& queue, unsigned threads)
    : service_(service), queue_(queue), window_(std::size_t{threads} + 1) {
  threads_.reserve(threads);
  for (unsigned i = 0; i < threads; ++i) {
    for (const Rpc& rpc : kRpcs) {
      UnaryCall::listen(*this, rpc);
      StreamCall::listen(*this, rpc);
    }
    threads_.emplace_back(run_events, std::ref(queue));
  }
}

CallPool::~CallPool() {
  // No operation may start on a queue that has been shut down.
  alive_.wait_for_none();
  queue_.Shutdown();
  for (std::thread& thread : threads_) thread.join();
}

}  // namespace radclosure::server
