#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/support/byte_buffer.h>

#include <chrono>
#include <memory>
#include <string>

namespace radclosure {

using Channel = std::shared_ptr<grpc::Channel>;
using Deadline = std::chrono::system_clock::time_point;

/// One call to the closure service, driven by the calling thread. It carries raw bytes, so that
/// each column is copied only once on its way.
///
/// It never waits much beyond its deadline. gRPC alone does not promise that: it cannot end a call
/// while a write waits on the full socket of a stalled server.
class Call {
 public:
  Call(Channel channel, Deadline deadline);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  /// The whole of a unary call.
  grpc::Status exchange(const std::string& rpc, const grpc::ByteBuffer& request);

  // A stream. Each of these three starts an operation, and opening counts as a write. At most one
  // read and one write may be under way.
  void open(const std::string& rpc);
  void write(const grpc::ByteBuffer& request, bool last);
  void read();

  /// Waits for an operation to end. False if it failed, or if the call is overdue.
  bool wait_for_one();
  /// Waits for the stream to end.
  grpc::Status finish();

  bool writing() const;
  bool reading() const;
  bool overdue() const { return overdue_; }
  /// The message that was read last.
  grpc::ByteBuffer& response();

 private:
  struct Operations;

  grpc::Status wait_for_all();

  std::unique_ptr<Operations> operations_;
  Deadline give_up_;
  bool overdue_ = false;
};

}  // namespace radclosure
