#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <chrono>
#include <cstddef>
#include <optional>
#include <string_view>

namespace radclosure::cli {

inline void note(std::string_view text) { fmt::print(stderr, "radclosure: note: {}\n", text); }
inline void warn(std::string_view text) { fmt::print(stderr, "radclosure: warning: {}\n", text); }

/// A line that counts rows, if standard error is a terminal. It is erased at the end.
class Progress {
 public:
  explicit Progress(bool uses_standard_output);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show(std::size_t rows, std::optional<double> fraction);

 private:
  bool wanted_;
  std::optional<std::chrono::steady_clock::time_point> last_shown_;
};

}  // namespace radclosure::cli
