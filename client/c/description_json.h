#pragma once

#include <string>

#include "radclosure/description.h"

namespace radclosure::c {

/// With the names of the fields in closure_service.proto.
std::string as_json(const Plan& plan);
std::string as_json(const Description& description);

}  // namespace radclosure::c
