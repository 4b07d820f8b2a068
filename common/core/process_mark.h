#pragma once

#include <unistd.h>

namespace radclosure {

/// Remembers the process that made it. A child of fork has the parent's memory but none of its
/// threads, so whatever started threads must be neither used nor destroyed there.
class ProcessMark {
 public:
  bool was_forked() const { return getpid() != maker_; }

 private:
  pid_t maker_ = getpid();
};

}  // namespace radclosure
