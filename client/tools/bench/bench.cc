#include "client/tools/bench/bench.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "client/tools/bench/calls.h"
#include "client/tools/bench/copy_loop.h"
#include "client/tools/bench/geometry.h"
#include "client/tools/bench/server_process.h"
#include "client/tools/bench/sets.h"
#include "client/tools/bench/socket_exchange.h"
#include "client/tools/bench/spectra.h"
#include "client/tools/bench/workload.h"
#include "radclosure/radclosure.h"

namespace radclosure::bench {
namespace {

constexpr std::size_t kCachedCells = 1024;
constexpr std::size_t kSmallCells = 64;
constexpr std::size_t kSmallCalls = 1000;

using Path = std::function<void()>;

// What the parts share.
struct Bench {
  std::shared_ptr<Evaluator> embedded(unsigned threads = 1) const {
    return open_embedded({threads, std::string(target.name)});
  }

  ServerProcess server(const std::string& listen) const {
    return {std::filesystem::read_symlink("/proc/self/exe"),
            {"--listen", listen, "--log-level", "warning", "--simd", std::string(target.name)}};
  }

  simd::Target target;
  Workload fluxes;
  ScratchFolder folder = {};
};

Workload closing(Table fields, const std::vector<std::string>& wanted = {"flux"}) {
  return {Operation::kEvaluate, "grad14", std::move(fields), wanted};
}

// Every path is checked before it is timed.
Path path(const std::shared_ptr<Evaluator>& evaluator, Workload& work, const Batch& batch) {
  work.check(*evaluator, batch);
  return [evaluator, &work, batch] { evaluator->run(work.operation, work.method, batch); };
}

Path path(const std::shared_ptr<Evaluator>& evaluator, Workload& work) {
  return path(evaluator, work, work.batch());
}

// Which order of copying is fastest depends on the processor, and the baseline is the fastest.
Figures against_copy(const Bench& bench, Workload& work) {
  Paths paths = {{"kernel", path(bench.embedded(), work)}};
  for (const std::size_t block : {1, 64, 1024}) {
    paths[std::to_string(block)] = [&, block] { copy_columns(work, bench.target, block); };
  }
  auto ns = time_paths(paths, work.cells);
  const Samples kernel = ns.extract("kernel").mapped();
  const Samples copy =
      std::ranges::min_element(ns, {}, [](auto& one) { return one.second.median(); })->second;
  const std::string& name = work.method.closure;
  return {{name + "_vs_copy", kernel / copy, "fluxes on one core, over moving the same columns"},
          {name + "_ns", kernel, "ns per cell, fluxes on one core"},
          {name + "_copy_ns", copy, "ns per cell, moving the columns"}};
}

Figures grad14(Bench& bench) { return against_copy(bench, bench.fluxes); }

Figures m1(Bench& bench) {
  Workload work(Operation::kEvaluate, "m1", energy_fields(bench.fluxes.inputs), {"flux"});
  return against_copy(bench, work);
}

Figure against_fluxes(Bench& bench, const std::string& name, const Path& other,
                      const char* meaning) {
  auto ns = time_paths({{"fluxes", path(bench.embedded(), bench.fluxes)}, {name, other}},
                       bench.fluxes.cells);
  return {name + "_vs_flux", ns[name] / ns["fluxes"], meaning};
}

Figures extinction(Bench& bench) {
  Workload work = closing(with_gas(bench.fluxes.inputs), {"flux", "extinction"});
  return {against_fluxes(bench, "extinction", path(bench.embedded(), work),
                         "fluxes with grey extinction, over fluxes alone")};
}

Figures relax(Bench& bench) {
  Workload work(Operation::kRelax, "grad14", with_gas(bench.fluxes.inputs),
                {"state", "gas", "exchange"});
  return {against_fluxes(bench, "relax", path(bench.embedded(), work), "the grey implicit step")};
}

Figures spectra(Bench& bench) { return measure_spectra(bench.target); }
Figures sets(Bench& bench) { return measure_sets(bench.target); }
Figures geometry(Bench& bench) { return measure_geometry(bench.target); }

Figures structs(Bench& bench) {
  std::vector<double> memory(bench.fluxes.doubles());
  const Batch batch = bench.fluxes.batch_in(memory, true);
  return {against_fluxes(bench, "structs", path(bench.embedded(), bench.fluxes, batch),
                         "arrays of structs, over columns")};
}

Figures repair(Bench& bench) {
  Workload work = closing(with_damage(bench.fluxes.inputs));
  return {against_fluxes(bench, "repair", path(bench.embedded(), work),
                         "a tenth of the cells need repair")};
}

Figures one_axis(Bench& bench) {
  Workload work = closing(bench.fluxes.inputs,
                          {"Nx", "Pxx", "Pxy", "Pxz", "Qxxx", "Qxxy", "Qxxz", "Qxyy", "Qxyz"});
  return {
      against_fluxes(bench, "one_axis", path(bench.embedded(), work), "only the fluxes along x")};
}

Figures cached(Bench& bench) {
  Workload work = closing(mixed_fields(kCachedCells));
  auto ns = time_paths({{"", path(bench.embedded(), work)}}, work.cells,
                       bench.fluxes.cells / kCachedCells + 1);
  return {{"cached_ns", ns[""], "ns per cell, for a batch that fits in the cache"}};
}

Figures calls(Bench& bench) { return measure_calls(bench.target); }

Figures parallel(Bench& bench) {
  Workload& work = bench.fluxes;
  auto ns = time_paths({{"lane", path(open_embedded({1, simd_targets().back()}), work)},
                        {"one", path(bench.embedded(), work)},
                        {"two", path(bench.embedded(2), work)}},
                       work.cells);
  return {{"simd_speedup", ns["lane"] / ns["one"], "against the kernels for one lane"},
          {"thread_speedup", ns["one"] / ns["two"], "two threads against one"}};
}

Figures stream(Bench& bench) {
  Workload& work = bench.fluxes;
  const ServerProcess server = bench.server("unix:" + bench.folder / "stream");
  const ServerProcess on_tcp = bench.server("127.0.0.1:0");
  auto ns =
      time_paths({{"stream", path(open_remote(server.address(), {.shared_memory = false}), work)},
                  {"tcp", path(open_remote(on_tcp.address()), work)},
                  {"socket", [&] { exchange_over_socket(work); }}},
                 work.cells);
  return {{"stream_vs_socket", ns["stream"] / ns["socket"], "a remote batch, over a raw exchange"},
          {"stream_ns", ns["stream"], "ns per cell, messages on a unix socket"},
          {"tcp_ns", ns["tcp"], "ns per cell, messages on TCP"},
          {"socket_ns", ns["socket"], "ns per cell, raw socket"},
          {"server_peak_mb", {{server.peak_megabytes()}}, "the server's peak memory"}};
}

Figures shared(Bench& bench) {
  Workload& work = bench.fluxes;
  const ServerProcess server = bench.server("unix:" + bench.folder / "shared");
  const std::shared_ptr<Evaluator> remote = open_remote(server.address());
  const std::unique_ptr<Region> region = remote->allocate(work.doubles() * sizeof(double));
  const Batch held = work.batch_in(region->doubles(), false);
  auto ns = time_paths({{"held", path(remote, work, held)},
                        {"embedded", path(bench.embedded(0), work, held)},
                        {"copied", path(remote, work)}},
                       work.cells);
  if (!region->is_shared()) throw std::runtime_error("the server has shared no memory");
  return {{"shm_vs_embedded", ns["held"] / ns["embedded"],
           "held in shared memory, over in-process with as many threads"},
          {"shm_ns", ns["held"], "ns per cell, held in shared memory"},
          {"shm_copied_ns", ns["copied"], "ns per cell, copied through shared memory"}};
}

Figures small(Bench& bench) {
  Workload work = closing(mixed_fields(kSmallCells));
  const ServerProcess server = bench.server("unix:" + bench.folder / "small");
  RoundTrips raw(work);
  auto us =
      time_paths({{"call", path(open_remote(server.address(), {.shared_memory = false}), work)},
                  {"shared", path(open_remote(server.address()), work)},
                  {"socket", [&] { raw.make_one(); }}},
                 1000, kSmallCalls);
  return {{"small_call_vs_socket", us["call"] / us["socket"], "64 cells, over a raw round trip"},
          {"small_call_us", us["call"], "microseconds for that call"},
          {"small_shm_call_us", us["shared"], "and through shared memory"}};
}

Figures served_sets(Bench& bench) {
  Workload work = step_of_many_sets();
  const ServerProcess on_tcp = bench.server("127.0.0.1:0");
  const ServerProcess on_unix = bench.server("unix:" + bench.folder / "sets");
  const Path embedded = path(bench.embedded(), work);
  const Path by_tcp = path(open_remote(on_tcp.address()), work);
  const Path by_unix = path(open_remote(on_unix.address()), work);
  Samples here, tcp, shm;
  for (int round = 0; round < kRounds; ++round) {
    here.values.push_back(processor_seconds(0, embedded));
    tcp.values.push_back(processor_seconds(on_tcp.pid(), by_tcp));
    shm.values.push_back(processor_seconds(on_unix.pid(), by_unix));
  }
  return {{"sets_tcp_vs_embedded", tcp / here, "a server's processor time for a step of 60 sets"},
          {"sets_shm_vs_embedded", shm / here, "the same through shared memory"}};
}

struct Part {
  const char* name;
  Figures (*measure)(Bench&);
};

constexpr std::array<Part, 17> kParts = {{{"grad14", grad14},
                                          {"m1", m1},
                                          {"extinction", extinction},
                                          {"relax", relax},
                                          {"spectra", spectra},
                                          {"sets", sets},
                                          {"geometry", geometry},
                                          {"structs", structs},
                                          {"repair", repair},
                                          {"one-axis", one_axis},
                                          {"cached", cached},
                                          {"calls", calls},
                                          {"parallel", parallel},
                                          {"stream", stream},
                                          {"shared", shared},
                                          {"small", small},
                                          {"served-sets", served_sets}}};

}  // namespace

std::vector<std::string> part_names() {
  std::vector<std::string> names(kParts.size());
  std::ranges::transform(kParts, names.begin(), &Part::name);
  return names;
}

void run(const Options& options) {
  Bench bench = {simd::find_target(options.simd_target), closing(mixed_fields(options.cells))};
  if (!options.json) {
    fmt::print("{} mixed cells with {} kernels: the median of {} rounds, and the quartiles\n",
               options.cells, bench.target.name, kRounds);
  }
  std::vector<std::string> members;
  for (const auto& [name, measure] : kParts) {
    if (!options.parts.empty() && std::ranges::count(options.parts, name) == 0) continue;
    for (const auto& [key, samples, meaning] : measure(bench)) {
      const std::array values = {samples.median(), samples.quantile(0.25), samples.quantile(0.75)};
      members.push_back(fmt::format(R"("{0}": {1:.3f}, "{0}_low": {2:.3f}, "{0}_high": {3:.3f})",
                                    key, values[0], values[1], values[2]));
      if (!options.json) fmt::print("{:<25} {:>7.2f}  {}\n", key, fmt::join(values, ""), meaning);
    }
    std::fflush(stdout);
  }
  if (options.json) fmt::print("{{{}}}\n", fmt::join(members, ", "));
}

}  // namespace radclosure::bench
