#include "common/wire/response_reader.h"

#include <algorithm>
#include <vector>

#include "common/core/batch_shape.h"
#include "common/core/refuse.h"
#include "common/wire/columns.h"
#include "common/wire/fields.h"
#include "common/wire/protocol.h"

namespace radclosure::wire {
namespace {

std::vector<Message> checked_columns(const Message& answer, const Batch& batch, std::size_t count) {
  std::vector<Message> columns;
  for (const Bytes& bytes : answer.all(response::kOutputs)) columns.emplace_back(bytes);
  const auto is_whole = [&](const Message& one) {
    return one.bytes(column::kValues).size() == count * sizeof(double);
  };
  if (answer.bytes(response::kStatus).size() != count * sizeof(Status) ||
      !std::ranges::all_of(columns, is_whole)) {
    throw Error(ErrorCode::kInternal,
                fmt::format("the server's answer does not hold the {} cells asked for", count));
  }
  // The server accepted every name, and keeps their order unless one stands for a group.
  for (std::size_t i = 0; i < batch.outputs().size(); ++i) {
    const std::string& name = batch.outputs()[i].name;
    if (i >= columns.size() || columns[i].text(column::kName) != name) refuse_group_as_output(name);
  }
  return columns;
}

}  // namespace

void read_response(const grpc::ByteBuffer& response, const Batch& batch, std::size_t first,
                   std::size_t count, Summary& summary) {
  const std::vector<grpc::Slice> slices = slices_of(response);
  const Message answer((Bytes(slices)));
  const std::vector<Message> columns = checked_columns(answer, batch, count);
  if (count == 0) return;

  std::vector<double> packed;
  for (std::size_t place = 0; place < batch.outputs().size(); ++place) {
    const StridedBlock<double> values = BatchAccess::output(batch, place);
    const Bytes from = columns[place].bytes(column::kValues);
    if (double* const there = contiguous(values, first)) {
      from.copy_to(there);
      continue;
    }
    packed.resize(count);
    from.copy_to(packed.data());
    copy_in<double>(packed, values, first);
  }

  std::vector<Status> statuses(count);
  answer.bytes(response::kStatus).copy_to(statuses.data());
  record_statuses(statuses, batch, first, summary);
}

}  // namespace radclosure::wire
