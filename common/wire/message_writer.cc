#include "common/wire/message_writer.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

#include "common/wire/fields.h"
#include "common/wire/protocol.h"

namespace radclosure::wire {
namespace {

static_assert(std::endian::native == std::endian::little, "columns are little-endian");

// Up to here, one more copy costs less than gRPC's handling of many slices.
constexpr std::size_t kMostCopiedBytes = 32768;
constexpr std::size_t kMostCopiedBytesOfPart = 2048;

// Unlike gRPC's own allocation, this throws when memory runs out, and does not abort.
grpc::Slice new_block(std::size_t bytes) {
  return {::operator new(bytes), bytes, [](void* block) { ::operator delete(block); }};
}

}  // namespace

MessageWriter::MessageWriter(std::string head, std::size_t values)
    : block_(new_block(values * sizeof(double))) {
  add_part(std::move(head), 0);
}

void* MessageWriter::add_part(std::string framing, std::size_t bytes) {
  if (bytes > block_.size() - used_) {
    throw Error(ErrorCode::kInternal, "a message has more values than it has room for");
  }
  parts_.push_back({std::move(framing), bytes});
  return const_cast<std::uint8_t*>(block_.begin()) + std::exchange(used_, used_ + bytes);
}

Strided<double> MessageWriter::add_column(int field, std::string_view name, std::size_t count) {
  const std::size_t bytes = count * sizeof(double);
  const std::string start = bytes_field(column::kName, name) + field_start(column::kValues, bytes);
  return {static_cast<double*>(add_part(field_start(field, start.size() + bytes) + start, bytes)),
          count};
}

Strided<Status> MessageWriter::add_statuses(int field, std::size_t count) {
  const std::size_t bytes = count * sizeof(Status);
  return {static_cast<Status*>(add_part(field_start(field, bytes), bytes)), count};
}

grpc::ByteBuffer MessageWriter::in_one_slice() const {
  std::size_t size = used_;
  for (const Part& part : parts_) size += part.framing.size();
  const grpc::Slice whole = new_block(size);
  auto* next = const_cast<std::uint8_t*>(whole.begin());
  const std::uint8_t* values = block_.begin();
  for (const auto& [framing, bytes] : parts_) {
    next = std::copy_n(std::exchange(values, values + bytes), bytes,
                       std::copy(framing.begin(), framing.end(), next));
  }
  return {&whole, 1};
}

grpc::ByteBuffer MessageWriter::finish() const {
  if (used_ <= std::max(kMostCopiedBytes, parts_.size() * kMostCopiedBytesOfPart)) {
    return in_one_slice();
  }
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
