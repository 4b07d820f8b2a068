#include "client/tools/bench/timing.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>
#include <system_error>

namespace radclosure::bench {

double Samples::quantile(double share) const {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  return sorted[std::lround(share * static_cast<double>(sorted.size() - 1))];
}

Samples operator/(Samples a, const Samples& b) {
  std::ranges::transform(a.values, b.values, a.values.begin(), std::divides());
  return a;
}

std::map<std::string, Samples> time_paths(const Paths& paths, std::size_t units,
                                          std::size_t repeats) {
  std::map<std::string, Samples> times;
  for (int round = 0; round < kRounds; ++round) {
    for (const auto& [name, path] : paths) {
      const auto start = std::chrono::steady_clock::now();
      for (std::size_t i = 0; i < repeats; ++i) path();
      const std::chrono::duration<double, std::nano> time =
          std::chrono::steady_clock::now() - start;
      times[name].values.push_back(time.count() / static_cast<double>(units * repeats));
    }
  }
  return times;
}

double processor_seconds(pid_t process, const std::function<void()>& path) {
  clockid_t clock = {};
  if (const int fault = clock_getcpuclockid(process, &clock); fault != 0)
    throw std::system_error(fault, std::generic_category(), "a process's clock");
  const auto now = [clock] {
    timespec time = {};
    clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  };
  const double start = now();
  path();
  return now() - start;
}

}  // namespace radclosure::bench
