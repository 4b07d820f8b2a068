#include "radclosure/remote.h"

#include <algorithm>
#include <utility>

#include "client/cpp/batch_calls.h"
#include "client/cpp/connection.h"
#include "common/core/batch_shape.h"
#include "common/core/floating_point.h"
#include "common/core/refuse.h"
#include "common/wire/description_reader.h"
#include "common/wire/protocol.h"
#include "common/wire/requests.h"

namespace radclosure {
namespace {

using Clock = std::chrono::system_clock;

// The server could not parse a message with text that is not UTF-8.
void check_text(const std::string& text) {
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) return;
  refuse("{} is unknown: every name and option is ASCII text", quote(text));
}

void check_names(const Method& method, const std::vector<std::string>& outputs) {
  check_text(method.closure);
  for (const auto& [name, value] : method.options) {
    check_text(name);
    check_text(value);
  }
  for (const std::string& name : outputs) check_text(name);
}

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

  Summary run(Operation operation, const Method& method, const Batch& batch) const override {
    check_shape(batch);
    check_names(method, output_names(batch));
    for (const Batch::Input& input : batch.inputs()) check_text(input.name);
    Progress progress;
    with_call([&](Call& call) {
      return send_batch(call, operation, method, batch, chunk_cells(batch), progress);
    });
    return progress.summary;
  }

  Plan plan(Operation operation, const Method& method,
            const std::vector<std::string>& wanted) const override {
    check_names(method, wanted);
    return wire::read_plan(ask("Plan", wire::write_plan_request(operation, method, wanted)));
  }

  Description describe() const override {
    return wire::read_description(ask("Describe", wire::to_buffer("")));
  }

 private:
  std::size_t chunk_cells(const Batch& batch) const {
    const std::size_t columns = std::max(batch.inputs().size(), batch.outputs().size()) + 1;
    const std::size_t bytes = std::min(options_.chunk_bytes, wire::kMostMessageBytes);
    return std::max<std::size_t>(bytes / (columns * sizeof(double)), 1);
  }

  grpc::ByteBuffer ask(const std::string& rpc, const grpc::ByteBuffer& request) const {
    grpc::ByteBuffer response;
    with_call([&](Call& call) {
      grpc::Status status = call.exchange(rpc, request);
      if (status.ok()) response.Swap(&call.response());
      return status;
    });
    return response;
  }

  void with_call(const std::function<grpc::Status(Call&)>& work) const {
    const DefaultFloatingPoint floating_point;  // which gRPC's threads inherit
    // A longer deadline would overflow the clock.
    const Clock::time_point deadline =
        options_.deadline < std::chrono::years(100)
            ? Clock::now() + std::chrono::duration_cast<Clock::duration>(options_.deadline)
            : Clock::time_point::max();
    const grpc::Status status = connection_.use(deadline, work);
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
