#include "server/description_messages.h"

namespace radclosure::server {
namespace {

void encode_entry(const ColumnInfo& column, v1::ColumnInfo& message) {
  message.set_name(column.name);
  message.set_meaning(column.meaning);
  message.mutable_units()->insert(column.units.begin(), column.units.end());
  message.set_group(column.group);
  message.set_optional_set(column.optional_set);
  message.mutable_fluxes()->Add(column.fluxes.begin(), column.fluxes.end());
  message.set_takes_c_squared(column.takes_c_squared);
  message.set_power_of_c(column.power_of_c);
  if (column.default_value) message.set_default_value(*column.default_value);
}

void encode_entry(const OptionInfo& option, v1::OptionInfo& message) {
  message.set_name(option.name);
  message.set_meaning(option.meaning);
  message.set_default_value(option.default_value);
  message.mutable_choices()->Add(option.choices.begin(), option.choices.end());
  message.set_is_text(option.is_text);
}

void encode_entry(const NoteInfo& note, v1::NoteInfo& message) {
  message.set_name(note.name);
  message.set_text(note.text);
  message.mutable_if_given()->Add(note.if_given.begin(), note.if_given.end());
  message.mutable_unless_given()->Add(note.unless_given.begin(), note.unless_given.end());
}

void encode_entry(const ClosureInfo& closure, v1::ClosureInfo& message) {
  message.set_name(closure.name);
  message.set_summary(closure.summary);
  message.set_reference(closure.reference);
  for (const OptionInfo& option : closure.options) encode_entry(option, *message.add_options());
  encode(closure.columns, *message.mutable_columns());
  encode(closure.relax_columns, *message.mutable_relax_columns());
}

void encode_entry(const ProcessInfo& process, v1::ProcessInfo& message) {
  message.set_name(process.name);
  message.set_summary(process.summary);
  for (const OptionInfo& option : process.parameters)
    encode_entry(option, *message.add_parameters());
  for (const ColumnInfo& column : process.inputs) encode_entry(column, *message.add_inputs());
}

void encode_entry(const TableInfo& table, v1::TableInfo& message) {
  message.set_name(table.name);
  message.set_summary(table.summary);
  for (const RangeInfo& range : table.ranges) {
    v1::RangeInfo& added = *message.add_ranges();
    added.set_name(range.name);
    added.set_unit(range.unit);
    added.set_lowest(range.lowest);
    added.set_highest(range.highest);
  }
}

}  // namespace

void encode(const Plan& plan, v1::PlanResponse& message) {
  for (const ColumnInfo& column : plan.inputs) encode_entry(column, *message.add_inputs());
  for (const ColumnInfo& column : plan.outputs) encode_entry(column, *message.add_outputs());
  for (const NoteInfo& note : plan.notes) encode_entry(note, *message.add_notes());
  message.mutable_unused_options()->Add(plan.unused_options.begin(), plan.unused_options.end());
  message.mutable_known_inputs()->Add(plan.known_inputs.begin(), plan.known_inputs.end());
}

void encode(const Description& description, v1::DescribeResponse& message) {
  message.set_version(description.version);
  message.set_simd_target(description.simd_target);
  for (const ClosureInfo& closure : description.closures)
    encode_entry(closure, *message.add_closures());
  for (const ProcessInfo& process : description.processes)
    encode_entry(process, *message.add_processes());
  for (const std::string& table : description.opacity_tables) message.add_opacity_tables(table);
  for (const TableInfo& table : description.tables) encode_entry(table, *message.add_tables());
  for (const NoteInfo& note : description.notes) encode_entry(note, *message.add_notes());
  for (const StatusInfo& status : description.statuses) {
    v1::StatusInfo& added = *message.add_statuses();
    added.set_name(status.name);
    added.set_mask(status.mask);
    added.set_meaning(status.meaning);
  }
}

}  // namespace radclosure::server
