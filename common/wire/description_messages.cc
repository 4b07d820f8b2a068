#include "common/wire/description_messages.h"

namespace radclosure::wire {
namespace {

void encode(const ColumnInfo& column, v1::ColumnInfo& message) {
  message.set_name(column.name);
  message.set_meaning(column.meaning);
  message.mutable_units()->insert(column.units.begin(), column.units.end());
  message.set_group(column.group);
  if (column.default_value) message.set_default_value(*column.default_value);
}

ColumnInfo decode(const v1::ColumnInfo& message) {
  ColumnInfo column = {message.name(),
                       message.meaning(),
                       {message.units().begin(), message.units().end()},
                       message.group(),
                       std::nullopt};
  if (message.has_default_value()) column.default_value = message.default_value();
  return column;
}

void encode(const OptionInfo& option, v1::OptionInfo& message) {
  message.set_name(option.name);
  message.set_meaning(option.meaning);
  message.set_default_value(option.default_value);
  message.mutable_choices()->Add(option.choices.begin(), option.choices.end());
}

OptionInfo decode(const v1::OptionInfo& message) {
  return {message.name(),
          message.meaning(),
          message.default_value(),
          {message.choices().begin(), message.choices().end()}};
}

void encode(const ClosureInfo& closure, v1::ClosureInfo& message) {
  message.set_name(closure.name);
  message.set_summary(closure.summary);
  message.set_reference(closure.reference);
  for (const OptionInfo& option : closure.options) encode(option, *message.add_options());
  wire::encode(closure.columns, *message.mutable_columns());
}

ClosureInfo decode(const v1::ClosureInfo& message) {
  ClosureInfo closure = {
      message.name(), message.summary(), message.reference(), {}, wire::decode(message.columns())};
  for (const v1::OptionInfo& option : message.options()) closure.options.push_back(decode(option));
  return closure;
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
  for (const StatusInfo& status : description.statuses) {
    v1::StatusInfo& added = *message.add_statuses();
    added.set_name(status.name);
    added.set_mask(status.mask);
    added.set_meaning(status.meaning);
  }
}

Description decode(const v1::DescribeResponse& message) {
  Description description = {message.version(), message.simd_target(), {}, {}};
  for (const v1::ClosureInfo& closure : message.closures()) {
    description.closures.push_back(decode(closure));
  }
  for (const v1::StatusInfo& status : message.statuses()) {
    description.statuses.push_back({status.name(), status.mask(), status.meaning()});
  }
  return description;
}

}  // namespace radclosure::wire
