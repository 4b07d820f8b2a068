#include "server/server.h"

#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <future>
#include <optional>
#include <utility>

#include "common/core/refuse.h"
#include "common/wire/heap.h"
#include "common/wire/protocol.h"
#include "server/calls.h"
#include "server/listener.h"
#include "server/service.h"

namespace radclosure::server {
namespace {

using Clock = std::chrono::system_clock;

// How long the last answers have to reach their clients before the connections close.
constexpr std::chrono::milliseconds kLinger(500);

// Never destroyed, since gRPC's threads may log while the process exits.
std::shared_ptr<spdlog::logger>& grpc_log() {
  static auto* const log = new std::shared_ptr<spdlog::logger>();
  return *log;
}

}  // namespace

struct Server::Parts {
  Parts(const ServerOptions& options, std::shared_ptr<spdlog::logger> logger)
      : log(std::move(logger)),
        grace(std::chrono::duration_cast<Clock::duration>(options.grace)),
        engine(options.engine),
        service(engine, log) {}

  std::shared_ptr<spdlog::logger> log;
  Clock::duration grace;
  Engine engine;
  Service service;
  std::string address;
  std::unique_ptr<grpc::ServerCompletionQueue> queue;
  std::unique_ptr<grpc::Server> server;
  std::optional<CallPool> calls;
  std::optional<Listener> listener;
};

Server::Server(const ServerOptions& options, std::shared_ptr<spdlog::logger> log)
    : parts_(std::make_unique<Parts>(options, std::move(log))) {
  wire::settle_heap();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  grpc::ServerBuilder builder;
  parts_->listener.emplace(options.listen, builder);
  builder.SetMaxReceiveMessageSize(wire::kMostMessageBytes);
  builder.RegisterService(&parts_->service);
  parts_->queue = builder.AddCompletionQueue();
  parts_->server = builder.BuildAndStart();
  if (!parts_->server) {
    throw Error(ErrorCode::kUnavailable,
                fmt::format("cannot listen on {}: the address is in use, or is not this machine's",
                            quote(options.listen)));
  }
  parts_->address = parts_->listener->client_address();
  parts_->calls.emplace(parts_->service, *parts_->queue, parts_->engine.threads());
  parts_->server->GetHealthCheckService()->SetServingStatus(v1::ClosureService::service_full_name(),
                                                            true);
  parts_->listener->start(*parts_->server, *parts_->log);
  parts_->log->info("radclosure {} is listening on {} with {} threads and {} kernels", version(),
                    parts_->address, parts_->engine.threads(), parts_->engine.simd_target());
}

Server::~Server() {
  parts_->log->info("stopping: finishing the calls under way");
  parts_->listener.reset();
  grpc::Server& server = *parts_->server;
  server.GetHealthCheckService()->Shutdown();
  const Clock::time_point deadline = Clock::now() + parts_->grace;
  const std::future<void> closed =
      std::async(std::launch::async, [&] { server.Shutdown(deadline); });

  // Shutdown also waits up to 20 s for each idle client to answer a ping, which a hydro code
  // between two steps will not do. Hang up on those once no call is under way.
  bool idle = false;
  do {
    idle = parts_->calls->wait_until_idle(deadline);
    if (closed.wait_for(kLinger) == std::future_status::ready) break;
    if (parts_->calls->wait_until_idle(Clock::now()))
      grpc_server_cancel_all_calls(server.c_server());
  } while (true);
  if (!idle) parts_->log->warn("cancelled the calls that outlasted the grace period");
  parts_->calls.reset();
  parts_->log->info("stopped");
}

const std::string& Server::address() const { return parts_->address; }

void capture_grpc_logs(std::shared_ptr<spdlog::logger> log) {
  grpc_log() = std::move(log);
  gpr_set_log_function([](gpr_log_func_args* args) {
    const auto level =
        args->severity == GPR_LOG_SEVERITY_ERROR ? spdlog::level::err : spdlog::level::info;
    grpc_log()->log(level, "gRPC: {}", args->message);
  });
}

}  // namespace radclosure::server
