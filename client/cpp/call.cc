#include "client/cpp/call.h"

#include <grpcpp/generic/generic_stub.h>

#include <system_error>
#include <thread>
#include <utility>

namespace radclosure {
namespace {

// How long after its deadline gRPC has to end a call by itself.
constexpr std::chrono::milliseconds kPatience(250);

std::string path_of(const std::string& rpc) { return "/radclosure.v1.ClosureService/" + rpc; }

}  // namespace

// All that gRPC refers to. An operation's tag is the flag that says that it is under way.
struct Call::Operations {
  explicit Operations(Channel to) : channel(std::move(to)) {}

  ~Operations() {
    void* tag = nullptr;
    bool ok = false;
    while (under_way() && queue.Next(&tag, &ok)) *static_cast<bool*>(tag) = false;
    queue.Shutdown();
    while (queue.Next(&tag, &ok)) {
    }
  }

  bool under_way() const { return writing || reading || finishing; }

  Channel channel;
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  std::unique_ptr<grpc::GenericClientAsyncResponseReader> unary;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream;
  grpc::ByteBuffer response;
  grpc::Status status;
  bool writing = false;
  bool reading = false;
  bool finishing = false;
};

Call::Call(Channel channel, Deadline deadline)
    : operations_(std::make_unique<Operations>(std::move(channel))),
      give_up_(deadline == Deadline::max() ? deadline : deadline + kPatience) {
  operations_->context.set_deadline(deadline);
}

Call::~Call() {
  if (!operations_->under_way()) return;
  operations_->context.TryCancel();
  wait_for_all();
  if (!overdue_) return;
  // The operations end when the server wakes or dies. They hold none of the caller's memory.
  Operations* const stuck = operations_.release();
  try {
    std::thread([stuck] { delete stuck; }).detach();
  } catch (const std::system_error&) {
    // With no thread to be had, a leak is better than a hang.
  }
}

grpc::Status Call::exchange(const std::string& rpc, const grpc::ByteBuffer& request) {
  Operations& o = *operations_;
  o.unary =
      grpc::GenericStub(o.channel).PrepareUnaryCall(&o.context, path_of(rpc), request, &o.queue);
  o.unary->StartCall();
  o.finishing = true;
  o.unary->Finish(&o.response, &o.status, &o.finishing);
  return wait_for_all();
}

void Call::open(const std::string& rpc) {
  Operations& o = *operations_;
  o.stream = grpc::GenericStub(o.channel).PrepareCall(&o.context, path_of(rpc), &o.queue);
  o.writing = true;
  o.stream->StartCall(&o.writing);
}

void Call::write(const grpc::ByteBuffer& request, bool last) {
  grpc::WriteOptions options;
  if (last) options.set_last_message();
  operations_->writing = true;
  operations_->stream->Write(request, options, &operations_->writing);
}

void Call::read() {
  operations_->reading = true;
  operations_->stream->Read(&operations_->response, &operations_->reading);
}

bool Call::wait_for_one() {
  void* tag = nullptr;
  bool ok = false;
  overdue_ = operations_->queue.AsyncNext(&tag, &ok, give_up_) != grpc::CompletionQueue::GOT_EVENT;
  if (overdue_) return false;
  *static_cast<bool*>(tag) = false;
  return ok;
}

grpc::Status Call::finish() {
  operations_->finishing = true;
  operations_->stream->Finish(&operations_->status, &operations_->finishing);
  return wait_for_all();
}

grpc::Status Call::wait_for_all() {
  while (operations_->under_way() && !overdue_) wait_for_one();
  return overdue_ ? grpc::Status(grpc::StatusCode::DEADLINE_EXCEEDED, "") : operations_->status;
}

bool Call::writing() const { return operations_->writing; }
bool Call::reading() const { return operations_->reading; }
grpc::ByteBuffer& Call::response() { return operations_->response; }

}  // namespace radclosure
