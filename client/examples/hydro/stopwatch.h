#pragma once

#include <chrono>
#include <cstdio>
#include <string>

namespace hydro {

/// Reports how long it has lived, unless its label is empty.
class Stopwatch {
 public:
  explicit Stopwatch(std::string label) : label_(std::move(label)) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() {
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start_;
    if (!label_.empty()) std::fprintf(stderr, "%s took %.2f s\n", label_.c_str(), time.count());
  }

 private:
  std::string label_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace hydro
