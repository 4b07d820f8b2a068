#include "server/service.h"

#include <utility>

#include "common/core/refuse.h"
#include "server/batch_messages.h"
#include "server/description_messages.h"

namespace radclosure::server {

Service::Service(const Engine& engine, std::shared_ptr<spdlog::logger> log)
    : engine_(engine), log_(std::move(log)) {}

// Whatever one call throws, the server goes on.
template <class Work>
grpc::Status Service::guarded(const grpc::ServerContext& context, const Work& work) const {
  try {
    work();
    return grpc::Status::OK;
  } catch (const Error& error) {
    log_->warn("refused a call from {}: {}", context.peer(), error.what());
    return {static_cast<grpc::StatusCode>(error.code()), error.what()};
  } catch (const std::bad_alloc&) {
    log_->error("out of memory in a call from {}", context.peer());
    return {grpc::StatusCode::RESOURCE_EXHAUSTED, "the server is out of memory"};
  } catch (const std::exception& error) {
    log_->error("a call from {} failed: {}", context.peer(), error.what());
    return {grpc::StatusCode::INTERNAL, error.what()};
  }
}

grpc::Status Service::answer(Operation operation, const grpc::ServerContext& context,
                             grpc::ByteBuffer& message) const {
  return guarded(context, [&] {
    v1::EvaluateRequest request;
    if (!grpc::SerializationTraits<v1::EvaluateRequest>::Deserialize(&message, &request).ok()) {
      refuse("the message is not a valid radclosure.v1.EvaluateRequest");
    }
    Batch batch = view_request(request);
    const std::vector<std::string> wanted(request.outputs().begin(), request.outputs().end());
    const std::shared_ptr<const Program> program =
        engine_.compile(decode(request.method()), {wanted, optional_sets_in(batch), operation});
    const wire::MessageWriter response = start_response(program->output_names(), batch);
    const Summary summary = engine_.execute(*program, batch);
    log_->debug("evaluated {} cells, of which {} not ok", batch.cells(), summary.not_ok);
    message = response.finish();
  });
}

grpc::Status Service::Plan(grpc::ServerContext* context, const v1::PlanRequest* request,
                           v1::PlanResponse* response) {
  return guarded(*context, [&] {
    encode(engine_.plan(static_cast<Operation>(request->operation()), decode(request->method()),
                        {request->outputs().begin(), request->outputs().end()}),
           *response);
  });
}

grpc::Status Service::Describe(grpc::ServerContext* context, const v1::DescribeRequest* /*request*/,
                               v1::DescribeResponse* response) {
  return guarded(*context, [&] { encode(engine_.describe(), *response); });
}

}  // namespace radclosure::server
