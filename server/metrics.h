#pragma once

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <chrono>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "radclosure/evaluator.h"

namespace radclosure::server {

/// What Prometheus reads. Every label is the server's own text, and never a client's. Thread-safe.
class Metrics {
 public:
  using Seconds = std::chrono::duration<double>;

  Metrics();

  void count_cells(const std::string& closure, std::span<const Status> statuses, Summary summary);
  void count_times(Seconds waiting, Seconds computing);
  void count_refusal(const char* reason);

  const std::shared_ptr<prometheus::Registry> registry;
  prometheus::Gauge& streams;
  prometheus::Gauge& requests;
  prometheus::Gauge& work_bytes;
  prometheus::Gauge& shared_bytes;

 private:
  prometheus::Histogram& waiting_;
  prometheus::Histogram& computing_;
  prometheus::Family<prometheus::Counter>& refusals_;
  /// For each closure, a counter for each status bit and then one for "ok".
  std::map<std::string, std::vector<prometheus::Counter*>> cells_;
};

}  // namespace radclosure::server
