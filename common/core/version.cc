#include "radclosure/evaluator.h"

namespace radclosure {

const char* version() { return RADCLOSURE_VERSION; }

}  // namespace radclosure
