#include "server/server.h"

#include <absl/synchronization/mutex.h>
#include <grpc/grpc.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <future>
#include <optional>
#include <utility>

#include "common/core/refuse.h"
#include "common/wire/flow.h"
#include "common/wire/heap.h"
#include "common/wire/protocol.h"
#include "grpc/health/v1/health.pb.h"
#include "server/calls.h"
#include "server/listener.h"
#include "server/metrics_page.h"

namespace radclosure::server {
namespace {

using Clock = std::chrono::system_clock;

// How long the last answers have to reach their clients before the connections close.
constexpr std::chrono::milliseconds kLinger(300);
// Health and reflection take a thread for each open call.
constexpr int kMostOtherThreads = 64;
// gRPC hangs up on a client that keeps pinging faster. Its own limit is 5 minutes, or 2 hours with
// no call open, which the usual settings for a path through a firewall exceed.
constexpr int kShortestPingMilliseconds = 500;

void set_limits(const Limits& limits, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(static_cast<int>(limits.message_bytes));
  for (const auto& [name, value] : wire::kFlowControl) builder.AddChannelArgument(name, value);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kShortestPingMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // For the requests that are still arriving.
  builder.SetResourceQuota(grpc::ResourceQuota()
                               .Resize(std::max(limits.memory_bytes, Limits().memory_bytes))
                               .SetMaxThreads(kMostOtherThreads));
}

}  // namespace

struct Server::Parts {
  Parts(const ServerOptions& given, std::shared_ptr<spdlog::logger> log)
      : options(given),
        access(options.access),
        service(options.engine, options.limits, wire::unix_socket_path(options.listen).has_value(),
                std::move(log)) {}

  ServerOptions options;
  Access access;
  Service service;
  Methods methods;
  std::optional<MetricsPage> metrics_page;
  std::string address;
  std::unique_ptr<grpc::ServerCompletionQueue> queue;
  std::unique_ptr<grpc::Server> server;
  std::optional<CallPool> calls;
  std::optional<Listener> listener;
};

Server::Server(const ServerOptions& options, std::shared_ptr<spdlog::logger> log)
    : parts_(std::make_unique<Parts>(options, std::move(log))) {
  Parts& p = *parts_;
  wire::settle_heap();
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);  // Debian leaves it on
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  // Reflection can describe only what is linked, and gRPC's health service brings no descriptor.
  static_cast<void>(grpc::health::v1::HealthCheckRequest::descriptor());
  if (!options.metrics.empty()) {
    p.metrics_page.emplace(options.metrics, p.access, *p.service.metrics.registry);
    p.service.log->info("metrics are at {}", p.metrics_page->url());
  }

  grpc::ServerBuilder builder;
  p.listener.emplace(options, p.access, builder);
  set_limits(options.limits, builder);
  builder.RegisterService(&p.methods);
  p.queue = builder.AddCompletionQueue();
  p.server = builder.BuildAndStart();
  if (!p.server) {
    throw Error(ErrorCode::kUnavailable,
                fmt::format("cannot listen on {}: {}", quote(options.listen),
                            options.access.tls_key.empty() ? "the address is in use"
                                                           : "the TLS files are wrong"));
  }
  p.address = p.listener->client_address();
  p.calls.emplace(p.service, p.access, p.methods, *p.queue);
  p.server->GetHealthCheckService()->SetServingStatus(wire::kService, true);
  p.listener->start(*p.server, *p.service.log);
  p.service.log->info("radclosure {} is listening on {} with {} threads and {} kernels", version(),
                      p.address, p.service.engine.threads(), p.service.engine.simd_target());
}

Server::~Server() {
  Parts& p = *parts_;
  spdlog::logger& log = *p.service.log;
  grpc::Server& server = *p.server;
  server.GetHealthCheckService()->Shutdown();
  log.info("stopping: finishing the calls under way");
  std::this_thread::sleep_for(p.options.drain);

  // Shutdown closes the port and tells each connection to open no more calls, so that balancers and
  // clients go elsewhere. The calls under way go on.
  p.listener.reset();
  const std::future<void> closed = std::async(std::launch::async, [&] { server.Shutdown(); });
  p.calls->begin_to_stop();
  const auto deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(p.options.grace);
  if (!p.calls->wait_until_idle(deadline))
    log.warn("cancelling calls that outlast the grace period");

  // Shutdown also waits up to 20 s for each idle client to answer a ping, which a hydro code
  // between two steps will not do. Hang up on those.
  while (closed.wait_for(kLinger) != std::future_status::ready) {
    grpc_server_cancel_all_calls(server.c_server());
  }
  p.calls.reset();
  log.info("stopped");
}

const std::string& Server::address() const { return parts_->address; }

}  // namespace radclosure::server
