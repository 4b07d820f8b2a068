#include "server/metrics.h"

#include <algorithm>
#include <array>

#include "common/core/statuses.h"
#include "common/engine/catalogue.h"

namespace radclosure::server {
namespace {

using prometheus::Registry;

// Each is there from the start, since a rate over a series that has just appeared misses its first
// count.
constexpr std::array kRefusalReasons = {"draining",        "internal",     "invalid",
                                        "max-cells",       "max-columns",  "max-constant-answer",
                                        "max-memory",      "max-message",  "max-shared",
                                        "max-streams",     "max-table",    "out-of-memory",
                                        "unauthenticated", "write-timeout"};

prometheus::Gauge& gauge(Registry& registry, const char* name, const char* help) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add({});
}

prometheus::Histogram& times(Registry& registry, const char* name, const char* help) {
  const prometheus::Histogram::BucketBoundaries seconds = {1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01,
                                                           0.03, 0.1,  0.3,  1,    3,    10};
  return prometheus::BuildHistogram().Name(name).Help(help).Register(registry).Add({}, seconds);
}

auto& counters(Registry& registry, const char* name, const char* help) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
}

}  // namespace

Metrics::Metrics()
    : registry(std::make_shared<Registry>()),
      streams(gauge(*registry, "radclosure_streams", "Open calls and streams")),
      requests(gauge(*registry, "radclosure_requests", "Requests read and not yet answered")),
      work_bytes(gauge(*registry, "radclosure_work_bytes", "Memory of the work in flight")),
      shared_bytes(gauge(*registry, "radclosure_shared_bytes", "Size of all shared regions")),
      waiting_(times(*registry, "radclosure_queue_seconds",
                     "Time for which a request that had been read waited for its turns")),
      computing_(times(*registry, "radclosure_compute_seconds", "Time spent on a request")),
      refusals_(counters(*registry, "radclosure_refusals_total", "Calls that were refused")) {
  for (const char* reason : kRefusalReasons) refusals_.Add({{"reason", reason}});
  auto& cells = counters(*registry, "radclosure_cells_total",
                         "Cells computed. One with several statuses counts under each");
  for (const Closure& closure : catalogue()) {
    const auto add = [&](const std::string& status) {
      cells_[closure.name].push_back(&cells.Add({{"closure", closure.name}, {"status", status}}));
    };
    for (const StatusInfo& bit : status_bits()) add(bit.name);
    add("ok");
  }
}

void Metrics::count_cells(const std::string& closure, std::span<const Status> statuses,
                          Summary summary) {
  const std::vector<prometheus::Counter*>& counts = cells_.at(closure);
  counts.back()->Increment(static_cast<double>(statuses.size() - summary.not_ok));
  for (std::size_t i = 0; i < status_bits().size(); ++i) {
    const Status mask = status_bits()[i].mask;
    if ((summary.seen & mask) == 0) continue;
    const auto has_bit = [mask](Status status) { return (status & mask) != 0; };
    counts[i]->Increment(static_cast<double>(std::ranges::count_if(statuses, has_bit)));
  }
}

void Metrics::count_times(Seconds waiting, Seconds computing) {
  waiting_.Observe(waiting.count());
  computing_.Observe(computing.count());
}

void Metrics::count_refusal(const char* reason) { refusals_.Add({{"reason", reason}}).Increment(); }

}  // namespace radclosure::server
