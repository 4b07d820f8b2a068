#include "client/cpp/batch_calls.h"

#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <memory>

#include "common/wire/batch_messages.h"
#include "common/wire/response_reader.h"

namespace radclosure {
namespace {

// Enough to keep a server's threads and the network busy, and little for it to buffer.
constexpr std::size_t kChunksAhead = 8;

// The calls carry raw bytes, so that each column is copied only once on its way.
constexpr const char* kUnaryPath = "/radclosure.v1.ClosureService/Evaluate";
constexpr const char* kStreamPath = "/radclosure.v1.ClosureService/EvaluateStream";

// An operation's tag is the flag that says that it is under way.
class EventQueue : public grpc::CompletionQueue {
 public:
  ~EventQueue() override {
    Shutdown();
    void* tag = nullptr;
    bool ok = false;
    while (Next(&tag, &ok)) {
    }
  }

  // Returns whether the operation succeeded.
  bool wait_for_one() {
    void* tag = nullptr;
    bool ok = false;
    Next(&tag, &ok);
    *static_cast<bool*>(tag) = false;
    return ok;
  }
};

grpc::Status send_whole(grpc::GenericStub& stub, grpc::ClientContext& context, const Method& method,
                        const Batch& batch, Summary& summary) {
  EventQueue queue;
  const auto call = stub.PrepareUnaryCall(
      &context, kUnaryPath, wire::write_request(method, batch, 0, batch.cells()), &queue);
  call->StartCall();
  grpc::ByteBuffer response;
  grpc::Status status;
  bool finishing = true;
  call->Finish(&response, &status, &finishing);
  queue.wait_for_one();
  if (status.ok()) wire::read_response(response, batch, 0, batch.cells(), summary);
  return status;
}

class Pipeline {
 public:
  Pipeline(grpc::GenericStub& stub, grpc::ClientContext& context, const Method& method,
           const Batch& batch, std::size_t chunk_cells, Progress& progress)
      : context_(context),
        method_(method),
        batch_(batch),
        chunk_cells_(chunk_cells),
        progress_(progress),
        sent_(progress.answered),
        stream_(stub.PrepareCall(&context, kStreamPath, &queue_)) {
    stream_->StartCall(&writing_);
  }

  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  // After an exception, operations may still refer to the members.
  ~Pipeline() {
    if (finished_) return;
    context_.TryCancel();
    finish();
  }

  grpc::Status run() {
    bool can_write = queue_.wait_for_one();
    bool can_read = can_write;
    while (can_read && progress_.answered < batch_.cells()) {
      if (!reading_) {
        reading_ = true;
        stream_->Read(&response_, &reading_);
      }
      if (can_write && !writing_) write_next();
      const bool ok = queue_.wait_for_one();
      if (reading_) {
        can_write = ok;  // a refusal shows in the read, after the answers before it
      } else if (ok) {
        const std::size_t count = chunk_at(progress_.answered);
        wire::read_response(response_, batch_, progress_.answered, count, progress_.summary);
        progress_.answered += count;
      } else {
        can_read = false;
      }
    }
    finish();
    if (progress_.answered == batch_.cells()) return grpc::Status::OK;
    if (!status_.ok()) return status_;
    return {grpc::StatusCode::INTERNAL, "the stream ended before every cell was answered"};
  }

 private:
  std::size_t chunk_at(std::size_t first) const {
    return std::min(chunk_cells_, batch_.cells() - first);
  }

  void write_next() {
    if (sent_ == batch_.cells() || sent_ >= progress_.answered + kChunksAhead * chunk_cells_)
      return;
    const std::size_t count = chunk_at(sent_);
    const grpc::ByteBuffer request = wire::write_request(method_, batch_, sent_, count);
    sent_ += count;
    grpc::WriteOptions options;
    if (sent_ == batch_.cells()) options.set_last_message();
    stream_->Write(request, options, &writing_);
    writing_ = true;
  }

  void finish() {
    finished_ = true;
    bool finishing = true;
    stream_->Finish(&status_, &finishing);
    while (finishing || reading_ || writing_) queue_.wait_for_one();
  }

  grpc::ClientContext& context_;
  const Method& method_;
  const Batch& batch_;
  std::size_t chunk_cells_;
  Progress& progress_;
  std::size_t sent_;
  bool writing_ = true;  // at first, the call's start
  bool reading_ = false;
  bool finished_ = false;
  grpc::ByteBuffer response_;
  grpc::Status status_;
  EventQueue queue_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
};

}  // namespace

grpc::Status send_batch(const std::shared_ptr<grpc::Channel>& channel, grpc::ClientContext& context,
                        const Method& method, const Batch& batch, std::size_t chunk_cells,
                        Progress& progress) {
  grpc::GenericStub stub(channel);
  if (batch.cells() <= chunk_cells)
    return send_whole(stub, context, method, batch, progress.summary);
  return Pipeline(stub, context, method, batch, chunk_cells, progress).run();
}

}  // namespace radclosure
