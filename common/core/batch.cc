#include "radclosure/batch.h"

#include <utility>

namespace radclosure {

Batch& Batch::input(std::string name, Strided<const double> values) {
  inputs_.push_back({std::move(name), values, std::nullopt});
  return *this;
}

Batch& Batch::constant(std::string name, double value) {
  inputs_.push_back({std::move(name), {}, value});
  return *this;
}

Batch& Batch::output(std::string name, Strided<double> values) {
  outputs_.push_back({std::move(name), values});
  return *this;
}

Batch& Batch::status(Strided<Status> values) {
  statuses_ = values;
  return *this;
}

}  // namespace radclosure
