#pragma once

#include <sys/types.h>

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace radclosure::bench {

/// One value from each round.
struct Samples {
  double quantile(double share) const;
  double median() const { return quantile(0.5); }

  std::vector<double> values;
};

/// Round by round.
Samples operator/(Samples a, const Samples& b);

inline constexpr int kRounds = 15;

using Paths = std::map<std::string, std::function<void()>>;

/// Nanoseconds for each of `units`, from `repeats` runs of a path in each round. The paths take
/// turns, so that a busy spell on the machine falls on all of them.
std::map<std::string, Samples> time_paths(const Paths& paths, std::size_t units,
                                          std::size_t repeats = 1);

/// The processor time that one run of `path` costs a process, in seconds. 0 is this process.
double processor_seconds(pid_t process, const std::function<void()>& path);

}  // namespace radclosure::bench
