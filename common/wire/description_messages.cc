#include "common/wire/description_messages.h"

namespace radclosure::wire {
namespace {

void encode(const ColumnInfo& column, v1::ColumnInfo& message) {
  message.set_name(column.name);
  message.set_meaning(column.meaning);
  message.mutable_units()->insert(column.units.begin(), column.units.end());
  message.set_group(column.group);
  message.set_optional_set(column.optional_set);
  if (column.default_value) message.set_default_value(*column.default_value);
}

ColumnInfo decode(const v1::ColumnInfo& message) {
  ColumnInfo column = {
      message.name(),  message.meaning(), {message.units().begin(), message.units().end()},
      message.group(), std::nullopt,      message.optional_set()};
  if (message.has_default_value()) column.default_value = message.default_value();
  return column;
}

void encode(const OptionInfo& option, v1::OptionInfo& message) {
  message.set_name(option.name);
  message.set_meaning(option.meaning);
  message.set_default_value(option.default_value);
  message.mutable_choices()->Add(option.choices.begin(), option.choices.end());
  message.set_is_text(option.is_text);
}

OptionInfo decode(const v1::OptionInfo& message) {
  return {message.name(),
          message.meaning(),
          message.default_value(),
          {message.choices().begin(), message.choices().end()},
          message.is_text()};
}

void encode(const ClosureInfo& closure, v1::ClosureInfo& message) {
  message.set_name(closure.name);
  message.set_summary(closure.summary);
  message.set_reference(closure.reference);
  for (const OptionInfo& option : closure.options) encode(option, *message.add_options());
  wire::encode(closure.columns, *message.mutable_columns());
  wire::encode(closure.relax_columns, *message.mutable_relax_columns());
}

ClosureInfo decode(const v1::ClosureInfo& message) {
  ClosureInfo closure = {message.name(),
                         message.summary(),
                         message.reference(),
                         {},
                         wire::decode(message.columns()),
                         wire::decode(message.relax_columns())};
  for (const v1::OptionInfo& option : message.options()) closure.options.push_back(decode(option));
  return closure;
}

void encode(const ProcessInfo& process, v1::ProcessInfo& message) {
  message.set_name(process.name);
  message.set_summary(process.summary);
  for (const OptionInfo& option : process.parameters) encode(option, *message.add_parameters());
  for (const ColumnInfo& column : process.inputs) encode(column, *message.add_inputs());
}

ProcessInfo decode(const v1::ProcessInfo& message) {
  ProcessInfo process = {message.name(), message.summary(), {}, {}};
  for (const v1::OptionInfo& option : message.parameters())
    process.parameters.push_back(decode(option));
  for (const v1::ColumnInfo& column : message.inputs()) process.inputs.push_back(decode(column));
  return process;
}

}  // namespace

void encode(const Plan& plan, v1::PlanResponse& message) {
  for (const ColumnInfo& column : plan.inputs) encode(column, *message.add_inputs());
  for (const ColumnInfo& column : plan.outputs) encode(column, *message.add_outputs());
}

Plan decode(const v1::PlanResponse& message) {
  Plan plan;
  for (const v1::ColumnInfo& column : message.inputs()) plan.inputs.push_back(decode(column));
  for (const v1::ColumnInfo& column : message.outputs()) plan.outputs.push_back(decode(column));
  return plan;
}

void encode(const Description& description, v1::DescribeResponse& message) {
  message.set_version(description.version);
  message.set_simd_target(description.simd_target);
  for (const ClosureInfo& closure : description.closures) encode(closure, *message.add_closures());
  for (const ProcessInfo& process : description.processes)
    encode(process, *message.add_processes());
  for (const std::string& table : description.opacity_tables) message.add_opacity_tables(table);
  for (const StatusInfo& status : description.statuses) {
    v1::StatusInfo& added = *message.add_statuses();
    added.set_name(status.name);
    added.set_mask(status.mask);
    added.set_meaning(status.meaning);
  }
}

Description decode(const v1::DescribeResponse& message) {
  Description description = {message.version(),
                             message.simd_target(),
                             {},
                             {},
                             {},
                             {message.opacity_tables().begin(), message.opacity_tables().end()}};
  for (const v1::ProcessInfo& process : message.processes()) {
    description.processes.push_back(decode(process));
  }
  for (const v1::ClosureInfo& closure : message.closures()) {
    description.closures.push_back(decode(closure));
  }
  for (const v1::StatusInfo& status : message.statuses()) {
    description.statuses.push_back({status.name(), status.mask(), status.meaning()});
  }
  return description;
}

}  // namespace radclosure::wire
