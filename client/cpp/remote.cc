#include "radclosure/remote.h"

#include <algorithm>
#include <utility>

#include "client/cpp/batch_calls.h"
#include "client/cpp/connection.h"
#include "common/core/batch_shape.h"
#include "common/core/refuse.h"
#include "common/wire/batch_messages.h"
#include "common/wire/description_messages.h"
#include "radclosure/v1/closure_service.grpc.pb.h"

namespace radclosure {
namespace {

using Clock = std::chrono::system_clock;

class Remote final : public Evaluator {
 public:
  Remote(std::string address, const RemoteOptions& options)
      : connection_(std::move(address)), options_(options) {
    if (connection_.address().empty())
      refuse("the server's address is empty; give HOST:PORT or unix:PATH");
    if (!(options.deadline.count() > 0)) {
      refuse("the deadline is {} s; it must be positive", options.deadline.count());
    }
  }

  Summary evaluate(const Method& method, const Batch& batch) const override {
    check_shape(batch);
    Progress progress;
    call([&](const Channel& channel, grpc::ClientContext& context) {
      return send_batch(channel, context, method, batch, chunk_cells(batch), progress);
    });
    return progress.summary;
  }

  Plan plan(const Method& method, const std::vector<std::string>& wanted) const override {
    v1::PlanRequest request;
    wire::encode(method, *request.mutable_method());
    request.mutable_outputs()->Add(wanted.begin(), wanted.end());
    v1::PlanResponse response;
    call([&](const Channel& channel, grpc::ClientContext& context) {
      return v1::ClosureService::Stub(channel).Plan(&context, request, &response);
    });
    return wire::decode(response);
  }

  Description describe() const override {
    v1::DescribeResponse response;
    call([&](const Channel& channel, grpc::ClientContext& context) {
      return v1::ClosureService::Stub(channel).Describe(&context, {}, &response);
    });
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
    // A longer deadline would overflow the clock.
    const Clock::time_point deadline =
        options_.deadline < std::chrono::years(100)
            ? Clock::now() + std::chrono::duration_cast<Clock::duration>(options_.deadline)
            : Clock::time_point::max();
    const grpc::Status status = connection_.use([&](const Channel& channel) {
      grpc::ClientContext context;
      context.set_deadline(deadline);
      return rpc(channel, context);
    });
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
                            quote(connection_.address()), options_.deadline.count())};
      case grpc::StatusCode::UNAVAILABLE:
      case grpc::StatusCode::CANCELLED:
      case grpc::StatusCode::UNIMPLEMENTED:
        return {ErrorCode::kUnavailable, fmt::format("no radclosure server answers at {}: {}",
                                                     quote(connection_.address()), cause)};
      default:
        return {ErrorCode::kInternal,
                fmt::format("the call to {} failed: {}", quote(connection_.address()), cause)};
    }
  }

  mutable Connection connection_;
  RemoteOptions options_;
};

}  // namespace

std::unique_ptr<Evaluator> open_remote(const std::string& address, const RemoteOptions& options) {
  return std::make_unique<Remote>(address, options);
}

}  // namespace radclosure
