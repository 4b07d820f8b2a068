#include "common/core/subroutine.h"

namespace radclosure {

Subroutine::Subroutine(Recipe& host, const Recipe& inner)
    : rows_(inner.rows()),
      first_(host.add_scratch(rows_)),
      stages_(inner.stages()),
      may_take_long_(inner.has_scalar_stage()),
      inputs_(inner.inputs()),
      outputs_(inner.outputs()) {
  for (const Recipe::Slot& slot : inputs_) {
    links_.push_back({host.add_inputs({slot.column, 1}, group::kAlways), slot.row});
  }
  for (const auto& rule : inner.one_of()) host.require_one_of(rule.names);
  for (const auto& rule : inner.all_or_none()) host.require_all_or_none(rule.names);
  if (inner.has_scalar_stage()) host.note_scalar_stage();
  if (inner.has_costly_lanes()) host.note_costly_lanes();
}

Subroutine Subroutine::copy_in(Recipe& host) const {
  Subroutine copy = *this;
  copy.first_ = host.add_scratch(rows_);
  return copy;
}

void Subroutine::run(Tile& own) const {
  own.status = {};
  run_stages(stages_, may_take_long_, own);
}

std::optional<RowIndex> Subroutine::find(const std::vector<Recipe::Slot>& slots,
                                         std::string_view name) {
  for (const Recipe::Slot& slot : slots) {
    if (slot.column->name == name) return slot.row;
  }
  return std::nullopt;
}

}  // namespace radclosure
