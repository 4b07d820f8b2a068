#include "common/wire/message_writer.h"

#include <google/protobuf/wire_format_lite.h>

#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "radclosure/v1/closure_service.pb.h"

namespace radclosure::wire {
namespace {

using Format = google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedOutputStream;

static_assert(std::endian::native == std::endian::little, "columns are little-endian");

// The tag and length that go before a string, bytes or message field.
std::string field_start(int field, std::size_t bytes) {
  std::array<std::uint8_t, 16> start = {};
  std::uint8_t* end =
      Format::WriteTagToArray(field, Format::WIRETYPE_LENGTH_DELIMITED, start.data());
  end = CodedOutputStream::WriteVarint64ToArray(bytes, end);
  return {start.data(), end};
}

// Unlike gRPC's own allocation, this throws when memory runs out, and does not abort.
grpc::Slice new_block(std::size_t bytes) {
  return {::operator new(bytes), bytes, [](void* block) { ::operator delete(block); }};
}

}  // namespace

MessageWriter::MessageWriter(const google::protobuf::MessageLite& head, std::size_t values)
    : block_(new_block(values * sizeof(double))) {
  add_part(head.SerializeAsString(), 0);
}

void* MessageWriter::add_part(std::string framing, std::size_t bytes) {
  parts_.push_back({std::move(framing), bytes});
  return const_cast<std::uint8_t*>(block_.begin()) + std::exchange(used_, used_ + bytes);
}

Strided<double> MessageWriter::add_column(int field, std::string_view name, std::size_t count) {
  const std::size_t bytes = count * sizeof(double);
  const std::string column = field_start(v1::Column::kNameFieldNumber, name.size()).append(name) +
                             field_start(v1::Column::kValuesFieldNumber, bytes);
  return {static_cast<double*>(add_part(field_start(field, column.size() + bytes) + column, bytes)),
          count};
}

Strided<Status> MessageWriter::add_statuses(int field, std::size_t count) {
  const std::size_t bytes = count * sizeof(Status);
  return {static_cast<Status*>(add_part(field_start(field, bytes), bytes)), count};
}

grpc::ByteBuffer MessageWriter::finish() const {
  std::vector<grpc::Slice> slices;
  slices.reserve(2 * parts_.size());
  std::size_t first = 0;
  for (const auto& [framing, bytes] : parts_) {
    if (!framing.empty()) slices.emplace_back(framing);
    if (bytes > 0) slices.push_back(block_.sub(first, first + bytes));
    first += bytes;
  }
  return {slices.data(), slices.size()};
}

}  // namespace radclosure::wire
