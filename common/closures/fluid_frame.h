#pragma once

#include "common/closures/closure.h"

namespace radclosure {

Closure fluid_frame_closure();

}  // namespace radclosure
