#include "client/cpp/access.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/create_channel_posix.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>

#ifdef RADCLOSURE_GRPC_LOGS_TO_ABSEIL
#include <absl/log/globals.h>
#include <absl/log/internal/globals.h>
#else
#include <grpc/support/log.h>
#endif

#include "common/core/refuse.h"
#include "common/wire/flow.h"
#include "common/wire/heap.h"
#include "common/wire/secrets.h"
#include "common/wire/unix_socket.h"

namespace radclosure::remote {
namespace {

std::atomic<pid_t> grpc_process = 0;

// gRPC prints each failed handshake, whose cause is in the call's status too. Through Abseil it
// also prints mere information, on any channel.
void silence_grpc([[maybe_unused]] bool uses_tls) {
  if (std::getenv("GRPC_VERBOSITY") != nullptr) return;
#ifdef RADCLOSURE_GRPC_LOGS_TO_ABSEIL
  // A host that has set up Abseil's log decides itself what goes there.
  if (!absl::log_internal::IsInitialized()) absl::SetMinLogLevel(absl::LogSeverityAtLeast::kFatal);
#else
  if (uses_tls) gpr_set_log_function([](gpr_log_func_args*) {});
#endif
}

}  // namespace

Access::Access(const RemoteOptions& options)
    : authorization_(wire::read_authorization(options.token_file)),
      heartbeat_every_(fmt::format("{:.0f}", std::min(1000 * options.stall.count() / 4, 1e9))),
      tls_{wire::read_pem(options.tls_ca), wire::read_pem(options.tls_key),
           wire::read_pem(options.tls_cert)},
      tls_name_(options.tls_name) {
  if (options.tls_cert.empty() != options.tls_key.empty() ||
      (options.tls_ca.empty() && !(options.tls_cert.empty() && tls_name_.empty()))) {
    refuse("tls-cert and tls-key go together, and they and tls-name need tls-ca");
  }
}

Channel Access::open_channel(const std::string& address) const {
  wire::settle_heap();
  silence_grpc(!tls_.pem_root_certs.empty());
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  for (const auto& [name, value] : wire::kFlowControl) arguments.SetInt(name, value);
  if (const auto path = wire::unix_socket_path(address)) {
    return grpc::CreateCustomInsecureChannelFromFd(
        address, wire::UnixSocket::connect(*path).release(), arguments);
  }
  // A cluster's http_proxy would capture even calls to loopback.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // A new channel must try at once, and not inherit the back-off of one that failed.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetLoadBalancingPolicyName("round_robin");  // over a DNS name's addresses
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);  // they would keep every request of a stream
  if (tls_.pem_root_certs.empty()) {
    return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
  }
  if (!tls_name_.empty()) arguments.SetSslTargetNameOverride(tls_name_);
  return grpc::CreateCustomChannel(address, grpc::SslCredentials(tls_), arguments);
}

void claim_grpc() {
  const pid_t self = getpid();
  pid_t owner = 0;
  if (grpc_process.compare_exchange_strong(owner, self) || owner == self) return;
  throw Error(ErrorCode::kForked,
              "this process was forked after its parent had called a server, and gRPC cannot "
              "work in it; fork before the first call, exec, or compute in-process");
}

bool grpc_was_left_behind() { return grpc_process != 0 && grpc_process != getpid(); }

}  // namespace radclosure::remote
