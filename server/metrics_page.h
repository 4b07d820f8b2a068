#pragma once

#include <prometheus/registry.h>

#include <memory>
#include <string>
#include <vector>

#include "server/access.h"

struct MHD_Daemon;

namespace radclosure::server {

/// Serves a registry over HTTP, at /metrics. The web server that comes with prometheus-cpp has no
/// IPv6 on Debian.
class MetricsPage {
 public:
  /// Throws Error if it may not or cannot listen at HOST:PORT. `registry` must outlive it.
  MetricsPage(const std::string& address, const Access& access, prometheus::Registry& registry);

  /// With the real port.
  const std::string& url() const { return url_; }

 private:
  std::string url_;
  std::vector<std::shared_ptr<MHD_Daemon>> daemons_;
};

}  // namespace radclosure::server
