#pragma once

#include "radclosure/description.h"
#include "radclosure/v1/closure_service.pb.h"

namespace radclosure::server {

void encode(const Plan& plan, v1::PlanResponse& message);
void encode(const Description& description, v1::DescribeResponse& message);

}  // namespace radclosure::server
