#pragma once

#include <string_view>

#include "client/cpp/lane.h"

namespace radclosure::remote {

/// What a Dispatch carries.
class Cargo {
 public:
  Cargo() = default;
  Cargo(const Cargo&) = delete;
  Cargo& operator=(const Cargo&) = delete;
  virtual ~Cargo() = default;

  virtual std::size_t cells() const = 0;
  virtual std::string_view rpc_for(const Server& server) const = 0;
  virtual std::size_t chunk_cells(const Lane& lane) = 0;
  /// The request for the lane's next chunk.
  virtual grpc::ByteBuffer write(const Lane& lane, Chunk chunk) = 0;
  /// Takes the answer to the lane's oldest chunk. Throws Error if it is wrong.
  virtual void read(const Lane& lane) = 0;
};

/// One unary call.
class Question final : public Cargo {
 public:
  Question(std::string_view rpc, const grpc::ByteBuffer& request) : rpc_(rpc), message_(request) {}

  std::size_t cells() const override { return 1; }
  std::string_view rpc_for(const Server& /*server*/) const override { return rpc_; }
  std::size_t chunk_cells(const Lane& /*lane*/) override { return 1; }
  grpc::ByteBuffer write(const Lane& /*lane*/, Chunk /*chunk*/) override { return message_; }
  void read(const Lane& lane) override { message_ = lane.answer(); }

  const grpc::ByteBuffer& answer() const { return message_; }

 private:
  std::string_view rpc_;
  grpc::ByteBuffer message_;
};

}  // namespace radclosure::remote
