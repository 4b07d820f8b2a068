// Keeps an output from destroying what the user has, or from being other than it seems.
#pragma once

#include "client/tools/cli/commands.h"

namespace radclosure::cli {

/// Refuses an output that is one of the command's other files. Warns of a misleading name, and of
/// flags that are for the other format.
void check_output(const EvalCommand& command, bool from_hdf5, bool to_hdf5);

/// A text table may take its own results only if each column stays, or gives way to its new value.
void check_nothing_is_lost(const EvalCommand& command, const std::vector<Heading>& headings,
                           const std::vector<const files::Column*>& written);

/// Whether the output has other hard links, which will keep the old content.
bool has_other_names(const std::string& path);

}  // namespace radclosure::cli
