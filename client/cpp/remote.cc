#include "radclosure/remote.h"

#include <grpcpp/create_channel.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "client/cpp/batch_calls.h"
#include "common/core/batch_shape.h"
#include "common/core/refuse.h"
#include "common/wire/batch_messages.h"
#include "common/wire/description_messages.h"
#include "common/wire/heap.h"
#include "radclosure/v1/closure_service.grpc.pb.h"

namespace radclosure {
namespace {

using Clock = std::chrono::system_clock;

std::shared_ptr<grpc::Channel> open_channel(const std::string& address) {
  wire::settle_heap();
  grpc::ChannelArguments arguments;
  // A cluster's http_proxy would capture even calls to loopback.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // gRPC would otherwise wait up to two minutes before it tries a restarted server.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // Its own connection, which does not inherit the back-off of another evaluator's.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetMaxReceiveMessageSize(2 * wire::kMostMessageBytes);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

class Remote final : public Evaluator {
 public:
  Remote(std::string address, const RemoteOptions& options)
      : address_(std::move(address)), options_(options) {
    if (address_.empty()) refuse("the server's address is empty; give HOST:PORT or unix:PATH");
    if (!(options.deadline.count() > 0)) {
      refuse("the deadline is {} s; it must be positive", options.deadline.count());
    }
  }

  Summary evaluate(const Method& method, const Batch& batch) const override {
    check_shape(batch);
    Summary summary;
    call([&](grpc::ClientContext& context) {
      return send_batch(channel_, context, method, batch, chunk_cells(batch), summary);
    });
    return summary;
  }

  Plan plan(const Method& method, const std::vector<std::string>& wanted) const override {
    v1::PlanRequest request;
    wire::encode(method, *request.mutable_method());
    request.mutable_outputs()->Add(wanted.begin(), wanted.end());
    v1::PlanResponse response;
    call([&](grpc::ClientContext& context) { return stub_->Plan(&context, request, &response); });
    return wire::decode(response);
  }

  Description describe() const override {
    v1::DescribeResponse response;
    call([&](grpc::ClientContext& context) { return stub_->Describe(&context, {}, &response); });
    return wire::decode(response);
  }

 private:
  std::size_t chunk_cells(const Batch& batch) const {
    const std::size_t columns = std::max(batch.inputs().size(), batch.outputs().size()) + 1;
    const std::size_t bytes = std::min(options_.chunk_bytes, wire::kMostMessageBytes);
    return std::max<std::size_t>(bytes / (columns * sizeof(double)), 1);
  }

  template <class Rpc>
  void call(const Rpc& rpc) const {
    std::call_once(connected_, [&] {
      channel_ = open_channel(address_);
      stub_ = v1::ClosureService::NewStub(channel_);
    });
    grpc::ClientContext context;
    // A longer deadline would overflow the clock.
    if (options_.deadline < std::chrono::years(100)) {
      context.set_deadline(Clock::now() +
                           std::chrono::duration_cast<Clock::duration>(options_.deadline));
    }
    const grpc::Status status = rpc(context);
    if (!status.ok()) throw error_from(status);
  }

  Error error_from(const grpc::Status& status) const {
    const std::string& cause = status.error_message();
    switch (status.error_code()) {
      case grpc::StatusCode::INVALID_ARGUMENT:
        return {ErrorCode::kInvalidArgument, cause};
      case grpc::StatusCode::RESOURCE_EXHAUSTED:
        return {ErrorCode::kResourceExhausted, cause};
      case grpc::StatusCode::DEADLINE_EXCEEDED:
        return {ErrorCode::kDeadlineExceeded,
                fmt::format("the server at {} did not answer within the deadline of {} s",
                            quote(address_), options_.deadline.count())};
      case grpc::StatusCode::UNAVAILABLE:
      case grpc::StatusCode::CANCELLED:
      case grpc::StatusCode::UNIMPLEMENTED:
        return {ErrorCode::kUnavailable,
                fmt::format("no radclosure server answers at {}: {}", quote(address_), cause)};
      default:
        return {ErrorCode::kInternal,
                fmt::format("the call to {} failed: {}", quote(address_), cause)};
    }
  }

  std::string address_;
  RemoteOptions options_;
  mutable std::once_flag connected_;
  mutable std::shared_ptr<grpc::Channel> channel_;
  mutable std::unique_ptr<v1::ClosureService::Stub> stub_;
};

}  // namespace

std::unique_ptr<Evaluator> open_remote(const std::string& address, const RemoteOptions& options) {
  return std::make_unique<Remote>(address, options);
}

}  // namespace radclosure
