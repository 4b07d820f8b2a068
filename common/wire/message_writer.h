#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "radclosure/batch.h"

namespace radclosure::wire {

/// Serializes a message whose large fields are filled in place, which saves Protobuf's copy of
/// them. The result is the same encoding, as gRPC slices of one aligned block.
class MessageWriter {
 public:
  /// `head` holds the small fields. The others have `values` values in all, of at most 8 bytes.
  /// Adding more than that throws Error.
  MessageWriter(std::string head, std::size_t values);

  /// Adds a Column to the repeated field with this number, and returns the room for its values.
  Strided<double> add_column(int field, std::string_view name, std::size_t count);
  /// Adds a bytes field of statuses. It must come last.
  Strided<Status> add_statuses(int field, std::size_t count);

  /// Call this once the values are in place.
  grpc::ByteBuffer finish() const;

 private:
  struct Part {
    std::string framing;
    std::size_t bytes;  ///< of the block, after the framing
  };

  void* add_part(std::string framing, std::size_t bytes);
  grpc::ByteBuffer in_one_slice() const;

  grpc::Slice block_;
  std::size_t used_ = 0;
  std::vector<Part> parts_;
};

}  // namespace radclosure::wire
