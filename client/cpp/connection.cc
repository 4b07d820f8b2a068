#include "client/cpp/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/create_channel_posix.h>

#include <system_error>

#include "common/core/process_mark.h"
#include "common/wire/heap.h"
#include "common/wire/protocol.h"
#include "common/wire/unix_socket.h"
#include "radclosure/error.h"

namespace radclosure {
namespace {

Channel open_channel(const std::string& address) {
  wire::settle_heap();
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(2 * wire::kMostMessageBytes);
  if (const auto path = wire::unix_socket_path(address)) {
    return grpc::CreateCustomInsecureChannelFromFd(
        address, wire::UnixSocket::connect(*path).release(), arguments);
  }
  // A cluster's http_proxy would capture even calls to loopback.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // A new channel must try at once, and not inherit the back-off of one that failed.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

// gRPC starts with the process's first call, and would hang in a child from then on.
bool grpc_was_left_behind() {
  static const ProcessMark first_call;
  return first_call.was_forked();
}

}  // namespace

Connection::~Connection() {
  if (channel_ && grpc_was_left_behind()) new Channel(std::move(channel_));
}

grpc::Status Connection::use(Deadline deadline, const std::function<grpc::Status(Call&)>& work) {
  if (grpc_was_left_behind()) {
    throw Error(ErrorCode::kForked,
                "this process was forked after its parent had called a server, and gRPC cannot "
                "work in it; fork before the first call, exec, or compute in-process");
  }
  for (bool first = true;; first = false) {
    std::unique_lock lock(mutex_);
    const bool old = channel_ != nullptr;
    try {
      if (!old) channel_ = open_channel(address_);
    } catch (const std::system_error& error) {
      return {grpc::StatusCode::UNAVAILABLE, error.what()};
    }
    const Channel channel = channel_;
    lock.unlock();

    Call call(channel, deadline);
    grpc::Status status = work(call);
    const bool broken = status.error_code() == grpc::StatusCode::UNAVAILABLE;
    if (!broken && status.error_code() != grpc::StatusCode::DEADLINE_EXCEEDED) return status;
    lock.lock();
    if (channel_ == channel) channel_.reset();
    lock.unlock();
    if (!broken || !old || !first) return status;
  }
}

}  // namespace radclosure
