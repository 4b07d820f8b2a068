#include "radclosure/evaluator.h"

namespace radclosure {

std::future<Summary> Evaluator::start(Operation operation, Method method, Batch batch) const {
  return std::async(std::launch::async, &Evaluator::run, this, operation, std::move(method),
                    std::move(batch));
}

const char* version() { return RADCLOSURE_VERSION; }

}  // namespace radclosure
