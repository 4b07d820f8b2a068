#pragma once

#include <cfenv>

namespace radclosure {

/// Kernels divide by zero in lanes that they then discard. A host code that traps on that, or
/// that rounds or flushes in its own way, gets its settings and its flags back afterwards.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() {
    std::fegetenv(&host_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;
  ~DefaultFloatingPoint() { std::fesetenv(&host_); }

 private:
  std::fenv_t host_ = {};
};

}  // namespace radclosure
