#include "common/wire/fields.h"

#include <algorithm>
#include <cstring>

namespace radclosure::wire {
namespace {

enum WireType { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };

constexpr std::uint64_t tag_of(int number, WireType type) {
  return static_cast<std::uint64_t>(number) * 8 + type;
}

// Seven bits to a byte, lowest first. The eighth says that more follow.
void append_varint(std::uint64_t value, std::string& bytes) {
  for (; value >= 0x80; value >>= 7U) bytes += static_cast<char>(value | 0x80U);
  bytes += static_cast<char>(value);
}

std::string two_varints(std::uint64_t first, std::uint64_t second) {
  std::string bytes;
  append_varint(first, bytes);
  append_varint(second, bytes);
  return bytes;
}

}  // namespace

std::string integer_field(int number, std::uint64_t value) {
  return two_varints(tag_of(number, kVarint), value);
}

std::string field_start(int number, std::size_t bytes) {
  return two_varints(tag_of(number, kDelimited), bytes);
}

std::string bytes_field(int number, std::string_view bytes) {
  return field_start(number, bytes.size()).append(bytes);
}

Bytes::Bytes(const std::vector<grpc::Slice>& slices) : slice_(slices.data()) {
  for (const grpc::Slice& slice : slices) size_ += slice.size();
  take(0);  // which moves past empty slices
}

void Bytes::copy_to(void* to) const {
  const grpc::Slice* slice = slice_;
  for (std::size_t done = 0, offset = offset_; done < size_; ++slice, offset = 0) {
    const std::size_t count = std::min(size_ - done, slice->size() - offset);
    if (count > 0) std::memcpy(static_cast<char*>(to) + done, slice->begin() + offset, count);
    done += count;
  }
}

std::string Bytes::text() const {
  std::string text(size_, 0);
  copy_to(text.data());
  return text;
}

Bytes Bytes::take(std::size_t count) {
  if (count > size_) throw Malformed();
  Bytes front = *this;
  front.size_ = count;
  size_ -= count;
  for (offset_ += count; size_ > 0 && offset_ >= slice_->size(); ++slice_)
    offset_ -= slice_->size();
  return front;
}

std::uint64_t Bytes::take_varint() {
  // Most are one byte, and not the last of their slice.
  if (size_ > 0 && offset_ + 1 < slice_->size() && slice_->begin()[offset_] < 0x80) {
    --size_;
    return slice_->begin()[offset_++];
  }
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const Bytes front = take(1);
    const std::uint8_t byte = front.slice_->begin()[front.offset_];
    value |= std::uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return value;
  }
  throw Malformed();
}

std::vector<grpc::Slice> slices_of(const grpc::ByteBuffer& message) {
  std::vector<grpc::Slice> slices;
  if (message.Valid() && !message.Dump(&slices).ok()) throw Malformed();
  return slices;
}

Message::Message(Bytes bytes, std::size_t most_fields) {
  fields_.reserve(4);
  while (bytes.size() > 0) {
    if (fields_.size() == most_fields) throw TooManyFields();
    Field& field = fields_.emplace_back();
    field.tag = bytes.take_varint();
    switch (field.tag % 8) {
      case kVarint:
        field.integer = bytes.take_varint();
        break;
      case kDelimited:
        field.bytes = bytes.take(bytes.take_varint());
        break;
      case kFixed64:
        field.bytes = bytes.take(8);
        break;
      case kFixed32:
        field.bytes = bytes.take(4);
        break;
      default:
        throw Malformed();
    }
  }
}

const Message::Field* Message::last(std::uint64_t tag) const {
  const auto found = std::ranges::find(fields_.rbegin(), fields_.rend(), tag, &Field::tag);
  return found == fields_.rend() ? nullptr : &*found;
}

std::vector<Bytes> Message::all(int number) const {
  std::vector<Bytes> found;
  for (const Field& field : fields_) {
    if (field.tag == tag_of(number, kDelimited)) found.push_back(field.bytes);
  }
  return found;
}

Bytes Message::bytes(int number) const {
  const Field* field = last(tag_of(number, kDelimited));
  return field != nullptr ? field->bytes : Bytes();
}

std::uint64_t Message::integer(int number) const {
  const Field* field = last(tag_of(number, kVarint));
  return field != nullptr ? field->integer : 0;
}

std::optional<double> Message::real(int number) const {
  const Field* field = last(tag_of(number, kFixed64));
  if (field == nullptr) return std::nullopt;
  double value = 0;
  field->bytes.copy_to(&value);
  return value;
}

}  // namespace radclosure::wire
