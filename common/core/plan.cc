#include <algorithm>

#include "common/core/refuse.h"
#include "common/core/text.h"
#include "radclosure/batch.h"
#include "radclosure/description.h"

namespace radclosure {

bool NoteInfo::holds_for(const Batch& batch) const {
  const auto is_given = [&](const std::string& column) {
    return std::ranges::count(batch.inputs(), column, &Batch::Input::name) > 0;
  };
  return (if_given.empty() || std::ranges::any_of(if_given, is_given)) &&
         std::ranges::none_of(unless_given, is_given);
}

std::vector<std::string> Plan::notes_for(const Batch& batch) const {
  std::vector<std::string> texts;
  for (const NoteInfo& note : notes) {
    if (note.holds_for(batch)) texts.push_back(note.text);
  }
  std::vector<std::string> unused;
  for (const Batch::Input& input : batch.inputs()) {
    if (std::ranges::count(inputs, input.name, &ColumnInfo::name) == 0 &&
        std::ranges::count(known_inputs, split_prefix(input.name).second) > 0) {
      unused.push_back(input.name);
    }
  }
  const auto add_unused = [&](const char* kind, const std::vector<std::string>& names) {
    if (names.empty()) return;
    texts.push_back(
        fmt::format("these {} have no effect on this request: {}", kind, fmt::join(names, ", ")));
  };
  add_unused("columns", unused);
  add_unused("options", unused_options);
  return texts;
}

}  // namespace radclosure
