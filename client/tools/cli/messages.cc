#include "client/tools/cli/messages.h"

#include <unistd.h>

namespace radclosure::cli {

// Rows that scroll past in the terminal are their own sign of progress.
Progress::Progress(bool uses_standard_output)
    : wanted_(isatty(STDERR_FILENO) != 0 && !(uses_standard_output && isatty(STDOUT_FILENO) != 0)) {
}

Progress::~Progress() {
  if (last_shown_) std::fputs("\r\033[K", stderr);
}

void Progress::show(std::size_t rows, std::optional<double> fraction) {
  const auto now = std::chrono::steady_clock::now();
  if (!wanted_ || (last_shown_ && now - *last_shown_ < std::chrono::milliseconds(200))) return;
  last_shown_ = now;
  fmt::print(stderr, "\r{} rows{}", rows,
             fraction ? fmt::format(", {:.0f}%", 100 * *fraction) : "");
}

}  // namespace radclosure::cli
