#pragma once

#include "client/cpp/cargo.h"
#include "client/cpp/staging.h"
#include "radclosure/remote.h"

namespace radclosure::remote {

/// A batch, in messages or through shared memory as each lane allows.
class BatchCargo final : public Cargo {
 public:
  BatchCargo(Operation operation, const Method& method, const Batch& batch,
             const RemoteOptions& options);

  std::size_t cells() const override { return batch_.cells(); }
  std::string_view rpc_for(const Server& server) const override;
  std::size_t chunk_cells(const Lane& lane) override;
  grpc::ByteBuffer write(const Lane& lane, Chunk chunk) override;
  void read(const Lane& lane) override;

  /// Of the cells that have been answered.
  const Summary& summary() const { return summary_; }

 private:
  Staging staging_in(const Lane& lane) const { return {batch_, *lane.region}; }

  Operation operation_;
  const Method& method_;
  const Batch& batch_;
  std::string_view stream_rpc_;
  std::size_t message_cells_;
  bool may_share_;
  Summary summary_;
};

}  // namespace radclosure::remote
