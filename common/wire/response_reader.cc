#include "common/wire/response_reader.h"

#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <algorithm>
#include <string>
#include <vector>

#include "common/core/batch_shape.h"
#include "common/core/refuse.h"
#include "common/core/statuses.h"
#include "radclosure/v1/closure_service.pb.h"

namespace radclosure::wire {
namespace {

using Format = google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;

// Where a bytes field lies in the message.
struct Extent {
  int start = 0;
  int bytes = 0;
};

struct Layout {
  std::vector<std::string> names;
  std::vector<Extent> columns;
  Extent statuses;
};

constexpr std::uint32_t tag_of(int field) {
  return Format::MakeTag(field, Format::WIRETYPE_LENGTH_DELIMITED);
}

bool pass_over(CodedInputStream& in, Extent& extent) {
  if (!in.ReadVarintSizeAsInt(&extent.bytes)) return false;
  extent.start = in.CurrentPosition();
  return in.Skip(extent.bytes);
}

bool scan_column(CodedInputStream& in, std::string& name, Extent& values) {
  const CodedInputStream::Limit outer = in.ReadLengthAndPushLimit();
  while (const std::uint32_t tag = in.ReadTag()) {
    const bool ok = tag == tag_of(v1::Column::kNameFieldNumber)     ? Format::ReadString(&in, &name)
                    : tag == tag_of(v1::Column::kValuesFieldNumber) ? pass_over(in, values)
                                                                    : Format::SkipField(&in, tag);
    if (!ok) return false;
  }
  return in.CheckEntireMessageConsumedAndPopLimit(outer);
}

// Fields may come in any order, and a later server may add some.
bool scan_response(grpc::ByteBuffer& response, Layout& layout) {
  grpc::ProtoBufferReader slices(&response);
  CodedInputStream in(&slices);
  while (const std::uint32_t tag = in.ReadTag()) {
    const bool ok =
        tag == tag_of(v1::EvaluateResponse::kOutputsFieldNumber)
            ? scan_column(in, layout.names.emplace_back(), layout.columns.emplace_back())
        : tag == tag_of(v1::EvaluateResponse::kStatusFieldNumber) ? pass_over(in, layout.statuses)
                                                                  : Format::SkipField(&in, tag);
    if (!ok) return false;
  }
  return in.ConsumedEntireMessage();
}

Layout checked_layout(grpc::ByteBuffer& response, const Batch& batch, std::size_t count) {
  const auto holds = [count](const Extent& extent, std::size_t size) {
    return static_cast<std::size_t>(extent.bytes) == count * size;
  };
  Layout layout;
  if (!scan_response(response, layout) || !holds(layout.statuses, sizeof(Status)) ||
      !std::ranges::all_of(layout.columns,
                           [&](const Extent& e) { return holds(e, sizeof(double)); })) {
    throw Error(ErrorCode::kInternal,
                fmt::format("the server's answer does not hold the {} cells asked for", count));
  }
  // The server accepted every name, and keeps their order unless one stands for a group.
  for (std::size_t i = 0; i < batch.outputs().size(); ++i) {
    const std::string& name = batch.outputs()[i].name;
    if (i >= layout.names.size() || layout.names[i] != name) refuse_group_as_output(name);
  }
  return layout;
}

void copy_out(grpc::ByteBuffer& response, const Extent& extent, void* to) {
  grpc::ProtoBufferReader slices(&response);
  CodedInputStream in(&slices);
  in.Skip(extent.start);
  in.ReadRaw(to, extent.bytes);
}

}  // namespace

void read_response(grpc::ByteBuffer& response, const Batch& batch, std::size_t first,
                   std::size_t count, Summary& summary) {
  const Layout layout = checked_layout(response, batch, count);
  if (count == 0) return;

  std::vector<double> packed;
  for (std::size_t column = 0; column < batch.outputs().size(); ++column) {
    const Strided<double> values = batch.outputs()[column].values;
    if (values.stride == 1) {
      copy_out(response, layout.columns[column], &values[first]);
      continue;
    }
    packed.resize(count);
    copy_out(response, layout.columns[column], packed.data());
    for (std::size_t i = 0; i < count; ++i) values[first + i] = packed[i];
  }

  std::vector<Status> statuses(count);
  copy_out(response, layout.statuses, statuses.data());
  Summary total = summary;
  for (const Status status : statuses) tally(total, status);
  summary = total;
  if (!batch.statuses()) return;
  const Strided<Status> wanted = *batch.statuses();
  for (std::size_t i = 0; i < count; ++i) wanted[first + i] = statuses[i];
}

}  // namespace radclosure::wire
