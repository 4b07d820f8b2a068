#pragma once

#include <grpcpp/channel.h>

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

namespace radclosure {

using Channel = std::shared_ptr<grpc::Channel>;

/// The channel to one server, opened when a call needs it. Thread-safe.
class Connection {
 public:
  explicit Connection(std::string address) : address_(std::move(address)) {}

  const std::string& address() const { return address_; }

  /// Runs `call`. A channel that turns out to be broken is dropped. If it was an old one, the
  /// server may have restarted since, so `call` runs once more on a new one.
  grpc::Status use(const std::function<grpc::Status(const Channel&)>& call);

 private:
  std::string address_;
  std::mutex mutex_;
  Channel channel_;
};

}  // namespace radclosure
