#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "common/engine/bindings.h"
#include "common/engine/program.h"
#include "common/engine/workspaces.h"
#include "radclosure/embedded.h"

namespace radclosure {

/// The embedded library, and the server's back end.
class Engine final : public Evaluator {
 public:
  explicit Engine(const EmbeddedOptions& options);
  ~Engine() override;

  Summary run(Operation operation, const Method& method, const Batch& batch) const override;
  using Evaluator::plan;
  Plan plan(Operation operation, const Method& method,
            const std::vector<std::string>& wanted) const override;
  Description describe() const override;

  std::shared_ptr<const Program> compile(const Method& method, const Selection& selection) const;
  /// Null unless it was compiled lately. Compiling an opacity can take a second.
  std::shared_ptr<const Program> recall(const Method& method, const Selection& selection) const;

  Workspaces& workspaces() const { return workspaces_; }
  unsigned threads() const { return threads_; }
  std::string_view simd_target() const { return resources_.target.name; }

 private:
  struct Workers;
  struct PerThread;
  struct Compiled {
    Method method;
    Selection selection;
    std::shared_ptr<const Program> program;
  };

  Summary execute(Binding& binding, std::size_t cells) const;

  Resources resources_;
  unsigned threads_;
  std::unique_ptr<Workers> workers_;
  std::unique_ptr<PerThread> per_thread_;
  mutable Workspaces workspaces_;
  // A hydro code repeats a few requests, and compiling one costs more than a small batch.
  mutable std::mutex mutex_;
  mutable std::vector<Compiled> recent_;
};

}  // namespace radclosure
