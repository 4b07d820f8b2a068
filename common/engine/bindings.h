#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/engine/program.h"

namespace radclosure {

/// A request with its names looked up and its memory ready, for any batch with those names.
struct Binding {
  Operation operation;
  Method method;
  std::string signature;
  std::size_t columns;

  std::shared_ptr<const Program> program;
  Job job;
  Workspace workspace;
};

/// The requests that one thread has made lately. A hydro code repeats a few, and binding one costs
/// more than a small batch.
class Bindings {
 public:
  /// Both return a binding whose job has the batch's arrays, and refuse a batch that does not fit.
  /// It lasts until the next add(). find() returns null for a request that is not among them.
  Binding* find(Operation operation, const Method& method, const Batch& batch);
  Binding& add(Operation operation, const Method& method, const Batch& batch,
               std::shared_ptr<const Program> program);

 private:
  std::vector<Binding> known_;
  std::size_t oldest_ = 0;
};

}  // namespace radclosure
