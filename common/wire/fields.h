// Protobuf's encoding: a message is a series of numbered fields, each an integer or some bytes.
#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "radclosure/error.h"

namespace radclosure::wire {

/// Bytes that are no message.
struct Malformed : Error {
  Malformed() : Error(ErrorCode::kInternal, "the server's answer is not a valid message") {}
};
struct TooManyFields : Malformed {};

std::string integer_field(int number, std::uint64_t value);
/// A string, bytes or message field.
std::string bytes_field(int number, std::string_view bytes);
/// What goes before that many bytes of such a field.
std::string field_start(int number, std::size_t bytes);

/// A stretch of a received message, which gRPC holds in many slices.
class Bytes {
 public:
  Bytes() = default;
  /// `slices` must outlive this, and all that is made from it.
  explicit Bytes(const std::vector<grpc::Slice>& slices);

  std::size_t size() const { return size_; }
  void copy_to(void* to) const;
  std::string text() const;

  /// Each removes something from the front, and throws Malformed if it is not there.
  Bytes take(std::size_t count);
  std::uint64_t take_varint();

 private:
  const grpc::Slice* slice_ = nullptr;
  std::size_t offset_ = 0;
  std::size_t size_ = 0;
};

std::vector<grpc::Slice> slices_of(const grpc::ByteBuffer& message);

/// A message's fields. They may come in any order, and a later server may add some.
class Message {
 public:
  /// Throws Malformed. A field takes far more memory here than on the wire, hence the limit.
  explicit Message(Bytes bytes, std::size_t most_fields = std::size_t{1} << 20U);

  /// A repeated field.
  std::vector<Bytes> all(int number) const;
  /// A single field. One that is absent is empty, or 0.
  Bytes bytes(int number) const;
  std::string text(int number) const { return bytes(number).text(); }
  std::uint64_t integer(int number) const;
  std::optional<double> real(int number) const;

 private:
  struct Field {
    std::uint64_t tag = 0;
    std::uint64_t integer = 0;
    Bytes bytes = {};
  };

  const Field* last(std::uint64_t tag) const;

  std::vector<Field> fields_;
};

}  // namespace radclosure::wire
