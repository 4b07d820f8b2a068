// What a command gives that has no effect. The Python package's _unused.py has the same rules.
#pragma once

#include "client/tools/cli/commands.h"
#include "client/tools/cli/inputs.h"

namespace radclosure::cli {

/// Notes the columns that some other request would read, and the flags that this one does not.
void note_unused(const EvalCommand& command, const Plan& plan, const Inputs& inputs,
                 const std::vector<Heading>& headings);

}  // namespace radclosure::cli
