#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <utility>

#include "client/cpp/call.h"

namespace radclosure {

/// The channel to one server, opened when a call needs it. Thread-safe.
class Connection {
 public:
  explicit Connection(std::string address) : address_(std::move(address)) {}
  ~Connection();

  const std::string& address() const { return address_; }

  /// Gives `work` a new call. A channel that turns out to be broken or stalled is dropped. If an
  /// old one was broken, the server may have restarted, so `work` runs once more on a new one.
  grpc::Status use(Deadline deadline, const std::function<grpc::Status(Call&)>& work);

 private:
  std::string address_;
  std::mutex mutex_;
  Channel channel_;
};

}  // namespace radclosure
