#include "common/engine/remarks.h"

#include <algorithm>

#include "common/core/refuse.h"
#include "common/coupling/gas_settings.h"
#include "common/light/initialize.h"
#include "common/opacity/processes.h"

namespace radclosure {
namespace {

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
}

// Those of one kind that wait for some input, or those that do not.
NoteInfo merged(const NoteKind& kind, const std::vector<const Note*>& notes) {
  NoteInfo info = {std::string(kind.name), std::string(kind.text)};
  std::vector<std::string> sets;
  for (const Note* note : notes) {
    if (!note->set.empty() && note->if_given.empty()) add_once(sets, note->set);
    // A set reads its own column, or else the shared one.
    for (const std::string& set : {note->set, std::string()}) {
      for (const std::string& name : note->if_given) add_once(info.if_given, prefixed(set, name));
      for (const std::string& name : note->unless_given)
        add_once(info.unless_given, prefixed(set, name));
    }
  }
  if (!sets.empty()) {
    info.text =
        fmt::format("in the set{} {}, {}", sets.size() > 1 ? "s" : "", brief_list(sets), info.text);
  }
  return info;
}

// Those that only some requests use.
std::vector<std::string> occasional_options() {
  std::vector<std::string> names;
  for (const auto& options : {gas_options(), {light_option()}, opacity_options({""})}) {
    for (const OptionInfo& option : options) names.push_back(option.name);
  }
  names.emplace_back("expand-at");
  return names;
}

}  // namespace

std::vector<NoteInfo> describe_notes(const Recipe& recipe) {
  std::vector<NoteInfo> infos;
  for (const NoteKind* kind : notes::kAll) {
    std::vector<const Note*> sure, waiting;
    for (const Note& note : recipe.notes()) {
      if (note.kind != kind) continue;
      const auto is_read = [&](const std::string& name) {
        return std::ranges::any_of(
            recipe.inputs(), [&](const Recipe::Slot& slot) { return slot.column->name == name; });
      };
      if (note.if_given.empty()) sure.push_back(&note);
      if (std::ranges::any_of(note.if_given, is_read)) waiting.push_back(&note);
    }
    if (!sure.empty() || !waiting.empty())
      infos.push_back(merged(*kind, sure.empty() ? waiting : sure));
  }
  return infos;
}

std::vector<NoteInfo> describe_notes() {
  std::vector<NoteInfo> infos;
  infos.reserve(notes::kAll.size());
  for (const NoteKind* kind : notes::kAll) infos.push_back(merged(*kind, {}));
  return infos;
}

std::vector<std::string> unused_options(const Method& method, const Recipe& recipe) {
  std::vector<std::string> unused = occasional_options();
  std::erase_if(unused, [&](const std::string& name) {
    return !method.options.contains(name) || recipe.uses_option(name);
  });
  return unused;
}

}  // namespace radclosure
