#include "client/cpp/pipeline.h"

#include <algorithm>
#include <memory>

#include "common/wire/batch_messages.h"

namespace radclosure {
namespace {

// Enough to keep a server's threads and the network busy, and little for it to buffer.
constexpr std::size_t kChunksAhead = 8;

class Pipeline {
 public:
  Pipeline(v1::ClosureService::Stub& stub, grpc::ClientContext& context, const Method& method,
           const Batch& batch, std::size_t chunk_cells)
      : context_(context),
        batch_(batch),
        chunk_cells_(chunk_cells),
        request_(wire::empty_request(method, batch)),
        stream_(stub.AsyncEvaluateStream(&context, &queue_, &writing_)) {}

  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  // After an exception, operations may still refer to the members.
  ~Pipeline() {
    if (!finished_) {
      context_.TryCancel();
      finish();
    }
    queue_.Shutdown();
    void* tag = nullptr;
    bool ok = false;
    while (queue_.Next(&tag, &ok)) {
    }
  }

  grpc::Status run(Summary& summary) {
    bool can_write = wait_for_one();
    bool can_read = can_write;
    while (can_read && answered_ < batch_.cells()) {
      if (!reading_) {
        reading_ = true;
        stream_->Read(&response_, &reading_);
      }
      if (can_write && !writing_) write_next();
      const bool ok = wait_for_one();
      if (reading_) {
        can_write = ok;  // a refusal shows in the read, after the answers before it
      } else if (ok) {
        const std::size_t count = chunk_at(answered_);
        wire::take_response(response_, batch_, answered_, count, summary);
        answered_ += count;
      } else {
        can_read = false;
      }
    }
    finish();
    if (answered_ == batch_.cells()) return grpc::Status::OK;
    if (!status_.ok()) return status_;
    return {grpc::StatusCode::INTERNAL, "the stream ended before every cell was answered"};
  }

 private:
  std::size_t chunk_at(std::size_t first) const {
    return std::min(chunk_cells_, batch_.cells() - first);
  }

  void write_next() {
    if (sent_ == batch_.cells() || sent_ >= answered_ + kChunksAhead * chunk_cells_) return;
    const std::size_t count = chunk_at(sent_);
    wire::fill_request(batch_, sent_, count, request_);
    sent_ += count;
    grpc::WriteOptions options;
    if (sent_ == batch_.cells()) options.set_last_message();
    stream_->Write(request_, options, &writing_);
    writing_ = true;
  }

  // An operation's tag is the flag that says it is under way.
  bool wait_for_one() {
    void* tag = nullptr;
    bool ok = false;
    queue_.Next(&tag, &ok);
    *static_cast<bool*>(tag) = false;
    return ok;
  }

  void finish() {
    finished_ = true;
    bool finishing = true;
    stream_->Finish(&status_, &finishing);
    while (finishing || reading_ || writing_) wait_for_one();
  }

  grpc::ClientContext& context_;
  const Batch& batch_;
  std::size_t chunk_cells_;
  std::size_t sent_ = 0;
  std::size_t answered_ = 0;
  bool writing_ = true;  // at first, the call's start
  bool reading_ = false;
  bool finished_ = false;
  v1::EvaluateRequest request_;
  v1::EvaluateResponse response_;
  grpc::Status status_;
  grpc::CompletionQueue queue_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<v1::EvaluateRequest, v1::EvaluateResponse>> stream_;
};

}  // namespace

grpc::Status pipeline_batch(v1::ClosureService::Stub& stub, grpc::ClientContext& context,
                            const Method& method, const Batch& batch, std::size_t chunk_cells,
                            Summary& summary) {
  return Pipeline(stub, context, method, batch, chunk_cells).run(summary);
}

}  // namespace radclosure
