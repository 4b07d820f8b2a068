#include "common/wire/requests.h"

#include <algorithm>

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
  MessageWriter writer(std::move(head), batch.inputs().size() * count);
  for (const Batch::Input& input : batch.inputs()) {
    const Strided<const double> from = input.values();
    const bool constant = count > 0 && (from.count == 1 || from.stride == 0);
    const Strided<double> to =
        writer.add_column(request::kInputs, input.name, constant ? 1 : count);
    if (constant) {
      to[0] = from[0];
    } else if (from.stride == 1) {
      std::copy_n(from.data + first, count, to.data);
    } else {
      for (std::size_t i = 0; i < count; ++i) to[i] = from[first + i];
    }
  }
  return writer.finish();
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
