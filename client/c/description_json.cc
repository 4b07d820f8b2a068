#include "client/c/description_json.h"

#include <nlohmann/json.hpp>

namespace radclosure {

using Json = nlohmann::json;

void to_json(Json& json, const ColumnInfo& column) {
  json = {{"name", column.name},
          {"meaning", column.meaning},
          {"units", column.units},
          {"group", column.group},
          {"optional_set", column.optional_set}};
  if (column.default_value) json["default_value"] = *column.default_value;
  if (column.power_of_c != 0) json["power_of_c"] = column.power_of_c;
  if (column.fluxes.empty()) return;
  json["fluxes"] = column.fluxes;
  json["takes_c_squared"] = column.takes_c_squared;
}

void to_json(Json& json, const OptionInfo& option) {
  json = {{"name", option.name},
          {"meaning", option.meaning},
          {"default_value", option.default_value},
          {"choices", option.choices},
          {"is_text", option.is_text}};
}

void to_json(Json& json, const NoteInfo& note) {
  json = {{"name", note.name},
          {"text", note.text},
          {"if_given", note.if_given},
          {"unless_given", note.unless_given}};
}

void to_json(Json& json, const Plan& plan) {
  json = {{"inputs", plan.inputs},
          {"outputs", plan.outputs},
          {"notes", plan.notes},
          {"unused_options", plan.unused_options},
          {"known_inputs", plan.known_inputs}};
}

void to_json(Json& json, const ClosureInfo& closure) {
  json = {{"name", closure.name},           {"summary", closure.summary},
          {"reference", closure.reference}, {"options", closure.options},
          {"columns", closure.columns},     {"relax_columns", closure.relax_columns}};
}

void to_json(Json& json, const ProcessInfo& process) {
  json = {{"name", process.name},
          {"summary", process.summary},
          {"parameters", process.parameters},
          {"inputs", process.inputs}};
}

void to_json(Json& json, const StatusInfo& status) {
  json = {{"name", status.name}, {"mask", status.mask}, {"meaning", status.meaning}};
}

void to_json(Json& json, const RangeInfo& range) {
  json = {{"name", range.name},
          {"unit", range.unit},
          {"lowest", range.lowest},
          {"highest", range.highest}};
}

void to_json(Json& json, const TableInfo& table) {
  json = {{"name", table.name}, {"summary", table.summary}, {"ranges", table.ranges}};
}

std::string c::as_json(const Plan& plan) { return Json(plan).dump(); }

std::string c::as_json(const Description& description) {
  const Json json = {
      {"version", description.version},     {"simd_target", description.simd_target},
      {"closures", description.closures},   {"statuses", description.statuses},
      {"processes", description.processes}, {"opacity_tables", description.opacity_tables},
      {"tables", description.tables},       {"notes", description.notes}};
  return json.dump();
}

}  // namespace radclosure
