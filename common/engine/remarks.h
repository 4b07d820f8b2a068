// What a plan says beside its columns.
#pragma once

#include <string>
#include <vector>

#include "common/core/recipe.h"

namespace radclosure {

/// Each note once, with the names of the sets that it is about.
std::vector<NoteInfo> describe_notes(const Recipe& recipe);
/// Each kind.
std::vector<NoteInfo> describe_notes();

/// A set's own options are never among them, since one list of sets serves every operation.
std::vector<std::string> unused_options(const Method& method, const Recipe& recipe);

}  // namespace radclosure
