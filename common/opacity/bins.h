#pragma once

#include "common/opacity/process.h"

namespace radclosure {

OptionInfo bin_edges_option();
/// Each cell's own opacity, constant within each bin of energy.
Process bins_process();

}  // namespace radclosure
