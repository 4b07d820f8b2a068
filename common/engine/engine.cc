#include "common/engine/engine.h"

#include <tbb/blocked_range.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/info.h>
#include <tbb/parallel_reduce.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "common/core/batch_shape.h"
#include "common/core/floating_point.h"
#include "common/core/process_mark.h"
#include "common/core/statuses.h"
#include "common/engine/catalogue.h"
#include "common/engine/remarks.h"
#include "common/opacity/processes.h"
#include "common/simd/target.h"
#include "common/table_files/load.h"

namespace radclosure {
namespace {

// A thread's share: long enough to be worth waking it for. Scalar stages get there sooner.
constexpr std::size_t kShareCells = 8192;
constexpr std::size_t kScalarShareCells = 256;
constexpr std::size_t kRecentPrograms = 32;

// TBB prints a warning if it is asked for more threads than the process has cores.
unsigned usable_threads(unsigned wanted) {
  if (wanted == 1) return 1;
  const auto cores = static_cast<unsigned>(tbb::info::default_concurrency());
  return wanted == 0 ? cores : std::min(wanted, cores);
}

Resources load_resources(const EmbeddedOptions& options) {
  const DefaultFloatingPoint floating_point;
  return {simd::find_target(options.simd_target), load_opacity_tables(options.opacity_tables)};
}

}  // namespace

struct Engine::Workers {
  explicit Workers(unsigned threads) : arena(static_cast<int>(threads)) {}

  // TBB's threads belong to the first process that asked for some. A child computes without them.
  static bool were_left_behind() {
    static const ProcessMark first_use;
    return first_use.was_forked();
  }

  tbb::task_arena arena;
};

// Unlike a thread_local, it ends with the engine, and serves calls from destructors at exit.
struct Engine::PerThread {
  tbb::enumerable_thread_specific<Bindings, std::allocator<Bindings>> bindings;
};

Engine::Engine(const EmbeddedOptions& options)
    : resources_(load_resources(options)),
      threads_(usable_threads(options.threads)),
      workers_(threads_ > 1 && !Workers::were_left_behind() ? std::make_unique<Workers>(threads_)
                                                            : nullptr),
      per_thread_(std::make_unique<PerThread>()),
      workspaces_(threads_) {}

Engine::~Engine() {
  if (workers_ && Workers::were_left_behind()) std::ignore = workers_.release();
}

std::shared_ptr<const Program> Engine::recall(const Method& method,
                                              const Selection& selection) const {
  const std::scoped_lock lock(mutex_);
  for (const Compiled& known : recent_) {
    if (known.method == method && known.selection == selection) return known.program;
  }
  return nullptr;
}

std::shared_ptr<const Program> Engine::compile(const Method& method,
                                               const Selection& selection) const {
  if (auto known = recall(method, selection)) return known;
  const DefaultFloatingPoint floating_point;
  auto program = std::make_shared<const Program>(method, selection, resources_);
  const std::scoped_lock lock(mutex_);
  if (recent_.size() == kRecentPrograms) recent_.erase(recent_.begin());
  recent_.push_back({method, selection, program});
  return program;
}

Summary Engine::execute(Binding& binding, std::size_t cells) const {
  const Job& job = binding.job;
  const std::size_t share = job.recipe->has_scalar_stage() ? kScalarShareCells : kShareCells;
  if (!workers_ || cells < 2 * share || Workers::were_left_behind()) {
    return run_job(job, 0, cells, binding.workspace);
  }

  const DefaultFloatingPoint floating_point;
  using Shares = tbb::blocked_range<std::size_t>;
  return workers_->arena.execute([&] {
    return tbb::parallel_reduce(
        Shares(0, (cells + share - 1) / share), Summary(),
        [&](const Shares& shares, const Summary& before) {
          return merge(before, workspaces_.run(binding.program, job, shares.begin() * share,
                                               std::min(shares.end() * share, cells)));
        },
        merge);
  });
}

Summary Engine::run(Operation operation, const Method& method, const Batch& batch) const {
  Bindings& bindings = per_thread_->bindings.local();
  if (Binding* known = bindings.find(operation, method, batch)) {
    return execute(*known, batch.cells());
  }
  const DefaultFloatingPoint floating_point;
  auto program = compile(method, {output_names(batch), optional_sets_in(batch), operation});
  return execute(bindings.add(operation, method, batch, std::move(program)), batch.cells());
}

Plan Engine::plan(Operation operation, const Method& method,
                  const std::vector<std::string>& wanted) const {
  return compile(method, {wanted, std::nullopt, operation})->plan();
}

Description Engine::describe() const {
  const DefaultFloatingPoint floating_point;
  Description description = {version(),     std::string(simd_target()), {},
                             status_bits(), describe_processes(),       {}};
  description.notes = describe_notes();
  for (const auto& [name, table] : resources_.tables) {
    description.opacity_tables.push_back(name);
    description.tables.push_back(radclosure::describe(name, *table));
  }
  for (const Closure& closure : catalogue()) {
    const auto columns = [&](Operation operation) {
      return Program({closure.name}, {.operation = operation}, resources_).plan();
    };
    description.closures.push_back({closure.name, closure.summary, closure.reference,
                                    closure.options, columns(Operation::kEvaluate),
                                    closure.evolves_flux ? columns(Operation::kRelax) : Plan()});
  }
  return description;
}

std::unique_ptr<Evaluator> open_embedded(const EmbeddedOptions& options) {
  const DefaultFloatingPoint floating_point;
  return std::make_unique<Engine>(options);
}

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const simd::Target& target : simd::targets()) names.emplace_back(target.name);
  return names;
}

}  // namespace radclosure
