#include "client/bench/bench.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <map>

#include "client/bench/copy_loop.h"
#include "client/bench/server_process.h"
#include "client/bench/socket_exchange.h"
#include "client/bench/workload.h"
#include "radclosure/radclosure.h"

namespace radclosure::bench {
namespace {

constexpr int kRounds = 11;
constexpr std::size_t kBatchesStreamed = 10;

using Paths = std::map<std::string, std::function<void()>>;

struct Figure {
  std::string key;
  double value;
  std::string meaning;
};

// The median time of each path, in ns per cell. The paths take turns, so that a busy spell on the
// machine falls on all of them.
std::map<std::string, double> time_paths(const Paths& paths, std::size_t cells) {
  std::map<std::string, std::vector<double>> samples;
  for (int round = 0; round < kRounds; ++round) {
    for (const auto& [name, path] : paths) {
      const auto start = std::chrono::steady_clock::now();
      path();
      const std::chrono::duration<double, std::nano> time =
          std::chrono::steady_clock::now() - start;
      samples[name].push_back(time.count() / static_cast<double>(cells));
    }
  }
  std::map<std::string, double> medians;
  for (auto& [name, times] : samples) {
    std::sort(times.begin(), times.end());
    medians[name] = times[times.size() / 2];
  }
  return medians;
}

std::vector<Figure> measure(const Options& options, simd::Target target) {
  const std::string target_name(target.name);
  const ScratchFolder folder;
  const ServerProcess server(
      std::filesystem::read_symlink("/proc/self/exe"),
      {"--listen", "unix:" + folder / "socket", "--log-level", "warning", "--simd", target_name});
  Workload work(options.cells);
  const Batch batch = work.batch();
  const Method method = {"grad14", {{"units", "natural"}}};

  const auto closing = [&](const std::shared_ptr<Evaluator>& evaluator) {
    return [&, evaluator] { evaluator->evaluate(method, batch); };
  };
  Paths paths = {
      {"one thread", closing(open_embedded({1, target_name}))},
      {"one lane", closing(open_embedded({1, simd_targets().back()}))},
      {"two threads", closing(open_embedded({2, target_name}))},
      {"stream", closing(open_remote(server.address(), {.shared_memory = false}))},
  };
  const Summary summary = open_embedded()->evaluate(method, batch);
  const Table expected = work.outputs;
  for (const auto& [name, path] : paths) {
    work.spoil_outputs();
    path();
    check_outputs(work, expected, name);
  }
  for (std::size_t i = 1; i < kBatchesStreamed; ++i) paths["stream"]();

  // Which order of copying is fastest depends on the processor, and the baseline is the fastest.
  paths["copy by vector"] = [&] { copy_columns(work, target, 1); };
  paths["copy by block"] = [&] { copy_columns(work, target, 1024); };
  paths["socket"] = [&] { exchange_over_socket(work); };
  RelaxWorkload coupled(work);
  paths["relax"] = [&, evaluator = std::shared_ptr(open_embedded({1, target_name}))] {
    evaluator->relax(method, coupled.batch());
  };
  std::map<std::string, double> ns = time_paths(paths, options.cells);
  coupled.check();
  const double copy = std::min(ns["copy by vector"], ns["copy by block"]);

  return {
      {"grad14_vs_copy", ns["one thread"] / copy,
       "fluxes on one core, over moving the same columns"},
      {"relax_vs_flux", ns["relax"] / ns["one thread"], "the grey implicit step, over the fluxes"},
      {"simd_speedup", ns["one lane"] / ns["one thread"], target_name + " against one lane"},
      {"thread_speedup", ns["one thread"] / ns["two threads"], "two threads against one"},
      {"stream_vs_socket", ns["stream"] / ns["socket"],
       "a remote batch, over a raw socket exchange"},
      {"server_peak_mb", server.peak_megabytes(), "the server's peak memory over all its streams"},
      {"grad14_ns", ns["one thread"], "ns per cell, fluxes on one core"},
      {"relax_ns", ns["relax"], "ns per cell, the grey implicit step on one core"},
      {"copy_ns", copy, "ns per cell, moving the columns"},
      {"stream_ns", ns["stream"], "ns per cell, remote"},
      {"socket_ns", ns["socket"], "ns per cell, raw socket"},
      {"not_ok_percent",
       100.0 * static_cast<double>(summary.not_ok) / static_cast<double>(options.cells),
       "cells that were limited or otherwise flagged"},
  };
}

}  // namespace

void run(const Options& options) {
  const simd::Target target = simd::find_target(options.simd_target);
  if (!options.json) {
    fmt::print("grad14 on {} mixed cells with {} kernels, medians of {} rounds\n", options.cells,
               target.name, kRounds);
    std::fflush(stdout);
  }
  std::vector<std::string> lines;
  for (const auto& [key, value, meaning] : measure(options, target)) {
    lines.push_back(options.json ? fmt::format("\"{}\": {:.3f}", key, value)
                                 : fmt::format("{:<17} {:>7.2f}  {}", key, value, meaning));
  }
  if (options.json) {
    fmt::print("{{{}}}\n", fmt::join(lines, ", "));
  } else {
    fmt::print("{}\n", fmt::join(lines, "\n"));
  }
}

}  // namespace radclosure::bench
