#include "common/wire/requests.h"

#include "common/wire/columns.h"
#include "common/wire/fields.h"
#include "common/wire/message_writer.h"
#include "common/wire/protocol.h"

namespace radclosure::wire {
namespace {

std::string method_fields(const Method& given) {
  std::string fields = bytes_field(method::kClosure, given.closure);
  for (const auto& [name, value] : given.options) {
    fields += bytes_field(method::kOptions, bytes_field(map_entry::kKey, name) +
                                                bytes_field(map_entry::kValue, value));
  }
  return fields;
}

}  // namespace

grpc::ByteBuffer write_request(const Method& method, const Batch& batch, std::size_t first,
                               std::size_t count) {
  std::string head =
      bytes_field(request::kMethod, method_fields(method)) + integer_field(request::kCells, count);
  for (const Batch::Output& output : batch.outputs()) {
    head += bytes_field(request::kOutputs, output.name);
  }
  // A constant travels as one value, even with no cells.
  const auto length = [&](std::size_t input) {
    return is_constant(BatchAccess::input(batch, input)) ? 1 : count;
  };
  std::size_t values = 0;
  for (std::size_t i = 0; i < batch.inputs().size(); ++i) values += length(i);
  MessageWriter writer(std::move(head), values);
  for (std::size_t i = 0; i < batch.inputs().size(); ++i) {
    const StridedBlock<const double> from = BatchAccess::input(batch, i);
    const Strided<double> to =
        writer.add_column(request::kInputs, batch.inputs()[i].name, length(i));
    copy_out(from, is_constant(from) ? 0 : first, {to.data, to.count});
  }
  return writer.finish();
}

grpc::ByteBuffer write_share_request(Operation operation, const Method& method,
                                     const Places& places) {
  std::string fields = bytes_field(share_request::kMethod, method_fields(method)) +
                       integer_field(share_request::kCells, places.cells) +
                       integer_field(share_request::kOperation, static_cast<unsigned>(operation)) +
                       integer_field(share_request::kStatusOffset, places.status_offset);
  const auto add = [&](int field, const Place& one) {
    fields += bytes_field(field, bytes_field(place::kName, one.name) +
                                     integer_field(place::kOffset, one.offset) +
                                     integer_field(place::kStride, one.stride));
  };
  for (const Place& one : places.inputs) add(share_request::kInputs, one);
  for (const Place& one : places.outputs) add(share_request::kOutputs, one);
  return to_buffer(fields);
}

grpc::ByteBuffer write_plan_request(Operation operation, const Method& method,
                                    const std::vector<std::string>& wanted) {
  std::string fields = bytes_field(plan_request::kMethod, method_fields(method)) +
                       integer_field(plan_request::kOperation, static_cast<unsigned>(operation));
  for (const std::string& name : wanted) fields += bytes_field(plan_request::kOutputs, name);
  return to_buffer(fields);
}

grpc::ByteBuffer to_buffer(const std::string& fields) {
  const grpc::Slice slice(fields);
  return {&slice, 1};
}

}  // namespace radclosure::wire
