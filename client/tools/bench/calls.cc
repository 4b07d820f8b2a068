#include "client/tools/bench/calls.h"

#include <cmath>
#include <list>
#include <stdexcept>

#include "client/tools/bench/plain_loops.h"
#include "client/tools/bench/workload.h"
#include "radclosure/embedded.h"

namespace radclosure::bench {
namespace {

constexpr std::size_t kRepeats = 16;

// Each path covers kLoopCells cells, so that their times compare.
class CallPaths {
 public:
  explicit CallPaths(simd::Target target)
      : evaluator_(open_embedded({1, std::string(target.name)})) {}

  Workload& add_calls(const std::string& name, Workload given) {
    Workload& work = workloads_.emplace_back(std::move(given));
    work.check(*evaluator_, work.batch());
    paths_[name] = [this, &work, batch = work.batch()] {
      for (std::size_t done = 0; done < kLoopCells; done += work.cells)
        evaluator_->run(work.operation, work.method, batch);
    };
    return work;
  }

  // The loop must give what the batch of `like` has given.
  void add_loop(const std::string& name, Loop loop, Workload& like) {
    std::vector<double>& memory = memories_.emplace_back(like.doubles());
    const Batch batch = like.batch_in(memory, false);
    paths_[name] = [loop, &memory, &like] {
      loop(memory.data(), &memory[like.inputs.size() * kLoopCells], like.statuses.data());
    };
    paths_[name]();
    for (std::size_t k = 0; k < like.outputs.size(); ++k) {
      for (std::size_t i = 0; i < kLoopCells; ++i) {
        const double error = std::abs(batch.outputs()[k].values[i] - like.outputs[k].values[i]);
        if (error <= 1e-12 * like.inputs.front().values[i]) continue;
        throw std::runtime_error("the loop " + name + " has a wrong " + like.outputs[k].name);
      }
    }
  }

  std::map<std::string, Samples> time() const { return time_paths(paths_, kLoopCells, kRepeats); }

 private:
  std::unique_ptr<Evaluator> evaluator_;
  std::list<Workload> workloads_;
  std::list<std::vector<double>> memories_;
  Paths paths_;
};

Table drifting_light(const std::string& closure, std::size_t cells) {
  return closure == "m1" ? energy_fields(drifting_fields(cells)) : drifting_fields(cells);
}

Workload closing_call(const std::string& closure, std::size_t cells,
                      const std::vector<std::string>& wanted = {"flux"}) {
  return {Operation::kEvaluate, closure, drifting_light(closure, cells), wanted};
}

Workload relaxing_call(const std::string& closure,
                       const std::map<std::string, std::string>& options = {}) {
  Workload work = {Operation::kRelax,
                   closure,
                   with_slow_gas(drifting_light(closure, kLoopCells)),
                   {"state", "dE"}};
  work.method.options.insert(options.begin(), options.end());
  return work;
}

}  // namespace

Figures measure_calls(simd::Target target) {
  const PlainLoops loops = plain_loops(target);
  CallPaths paths(target);
  Workload& m1 = paths.add_calls("m1", closing_call("m1", kLoopCells));
  Workload& grad14 = paths.add_calls("grad14", closing_call("grad14", kLoopCells));
  paths.add_loop("textbook", loops.textbook_m1, m1);
  paths.add_loop("inlined_m1", loops.inlined_m1, m1);
  paths.add_loop("inlined_grad14", loops.inlined_grad14, grad14);
  paths.add_calls("m1_64", closing_call("m1", 64));
  paths.add_calls("grad14_16", closing_call("grad14", 16));
  paths.add_calls("speeds_256", closing_call("grad14", 256, {"flux", "speed_max_x"}));
  paths.add_calls("relax_m1", relaxing_call("m1"));
  paths.add_calls("relax_grad14", relaxing_call("grad14"));
  paths.add_calls("loose_m1", relaxing_call("m1", {{"tolerance", "1e-4"}}));
  paths.add_calls("loose_grad14", relaxing_call("grad14", {{"tolerance", "1e-4"}}));

  const auto ns = paths.time();
  const auto ratio = [&](const std::string& over, const std::string& under, const char* meaning) {
    return Figure{over + "_vs_" + under, ns.at(over) / ns.at(under), meaning};
  };
  return {{"textbook_ns", ns.at("textbook"), "ns per cell, M1 in a plain loop with no checks"},
          ratio("m1", "textbook", "a batch in the cache"),
          ratio("m1_64", "textbook", "64 cells in a call"),
          ratio("inlined_m1", "textbook", "cell.h in a plain loop"),
          ratio("grad14", "textbook", "a batch in the cache"),
          ratio("grad14_16", "grad14", "16 cells in a call"),
          ratio("inlined_grad14", "grad14", "cell.h in a plain loop"),
          ratio("speeds_256", "grad14", "with exact speeds, 256 cells in a call"),
          ratio("relax_m1", "textbook", "the grey implicit step, in a slow gas"),
          ratio("relax_grad14", "textbook", "the same"),
          ratio("loose_m1", "textbook", "that step with tolerance=1e-4"),
          ratio("loose_grad14", "textbook", "the same")};
}

}  // namespace radclosure::bench
