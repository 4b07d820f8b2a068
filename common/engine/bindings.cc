#include "common/engine/bindings.h"

#include <utility>

#include "common/core/batch_access.h"

namespace radclosure {
namespace {

constexpr std::size_t kMostBindings = 16;

std::size_t columns_in(const Batch& batch) {
  return batch.inputs().size() + batch.outputs().size();
}

}  // namespace

Binding* Bindings::find(Operation operation, const Method& method, const Batch& batch) {
  for (Binding& one : known_) {
    if (one.operation == operation && one.columns == columns_in(batch) &&
        one.signature == BatchAccess::signature(batch) && one.method == method) {
      one.job.point_at(batch);
      return &one;
    }
  }
  return nullptr;
}

Binding& Bindings::add(Operation operation, const Method& method, const Batch& batch,
                       std::shared_ptr<const Program> program) {
  Job job = program->bind(batch);
  Workspace workspace(*job.recipe);
  Binding binding = {
      operation,          method,         BatchAccess::signature(batch), columns_in(batch),
      std::move(program), std::move(job), std::move(workspace)};
  if (known_.size() < kMostBindings) return known_.emplace_back(std::move(binding));
  return known_[std::exchange(oldest_, (oldest_ + 1) % kMostBindings)] = std::move(binding);
}

}  // namespace radclosure
