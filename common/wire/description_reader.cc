#include "common/wire/description_reader.h"

#include "common/wire/fields.h"
#include "common/wire/protocol.h"

namespace radclosure::wire {
namespace {

template <class T>
std::vector<T> each(const Message& parent, int number, T (*read)(const Message&)) {
  std::vector<T> items;
  for (const Bytes& bytes : parent.all(number)) items.push_back(read(Message(bytes)));
  return items;
}

std::vector<std::string> texts(const Message& parent, int number) {
  std::vector<std::string> items;
  for (const Bytes& bytes : parent.all(number)) items.push_back(bytes.text());
  return items;
}

std::pair<std::string, std::string> entry_in(const Message& m) {
  return {m.text(map_entry::kKey), m.text(map_entry::kValue)};
}

ColumnInfo column_in(const Message& m) {
  using namespace column_info;
  const auto units = each(m, kUnits, entry_in);
  return {m.text(kName),
          m.text(kMeaning),
          {units.begin(), units.end()},
          m.text(kGroup),
          m.real(kDefaultValue),
          m.text(kOptionalSet),
          texts(m, kFluxes),
          m.integer(kTakesCSquared) != 0,
          static_cast<int>(m.integer(kPowerOfC))};
}

OptionInfo option_in(const Message& m) {
  using namespace option_info;
  return {m.text(kName), m.text(kMeaning), m.text(kDefaultValue), texts(m, kChoices),
          m.integer(kIsText) != 0};
}

NoteInfo note_in(const Message& m) {
  using namespace note_info;
  return {m.text(kName), m.text(kText), texts(m, kIfGiven), texts(m, kUnlessGiven)};
}

Plan plan_in(Bytes bytes) {
  using namespace plan;
  const Message m(bytes);
  return {each(m, kInputs, column_in), each(m, kOutputs, column_in), each(m, kNotes, note_in),
          texts(m, kUnusedOptions), texts(m, kKnownInputs)};
}

ClosureInfo closure_in(const Message& m) {
  using namespace closure_info;
  return {m.text(kName),
          m.text(kSummary),
          m.text(kReference),
          each(m, kOptions, option_in),
          plan_in(m.bytes(kColumns)),
          plan_in(m.bytes(kRelaxColumns))};
}

ProcessInfo process_in(const Message& m) {
  using namespace process_info;
  return {m.text(kName), m.text(kSummary), each(m, kParameters, option_in),
          each(m, kInputs, column_in)};
}

StatusInfo status_in(const Message& m) {
  using namespace status_info;
  return {m.text(kName), static_cast<Status>(m.integer(kMask)), m.text(kMeaning)};
}

RangeInfo range_in(const Message& m) {
  using namespace range_info;
  return {m.text(kName), m.text(kUnit), m.real(kLowest).value_or(0), m.real(kHighest).value_or(0)};
}

TableInfo table_in(const Message& m) {
  using namespace table_info;
  return {m.text(kName), m.text(kSummary), each(m, kRanges, range_in)};
}

}  // namespace

Plan read_plan(const grpc::ByteBuffer& response) { return plan_in(Bytes(slices_of(response))); }

Description read_description(const grpc::ByteBuffer& response) {
  using namespace description;
  const std::vector<grpc::Slice> slices = slices_of(response);
  const Message m((Bytes(slices)));
  return {m.text(kVersion),
          m.text(kSimdTarget),
          each(m, kClosures, closure_in),
          each(m, kStatuses, status_in),
          each(m, kProcesses, process_in),
          texts(m, kOpacityTables),
          each(m, kTables, table_in),
          each(m, kNotes, note_in)};
}

}  // namespace radclosure::wire
