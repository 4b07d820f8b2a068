#pragma once

#include <cfenv>
#include <cstdint>
#include <optional>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace radclosure {

/// Replaces the whole floating-point environment with the default one, for a time.
class DefaultEnvironment {
 public:
  DefaultEnvironment() {
    std::fegetenv(&host_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultEnvironment(const DefaultEnvironment&) = delete;
  DefaultEnvironment& operator=(const DefaultEnvironment&) = delete;
  ~DefaultEnvironment() { std::fesetenv(&host_); }

 private:
  std::fenv_t host_ = {};
};

/// Kernels divide by zero in lanes that they then discard. A host code that traps on that, or
/// that rounds or flushes in its own way, gets its settings and its flags back afterwards.
#ifdef __x86_64__
// Storing and loading the x87 unit's environment takes longer than a small batch. Only special
// functions use that unit, so it is left alone unless the host has changed its settings.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() {
    if (x87_control() != kX87Default) {
      whole_.emplace();
    } else if ((mxcsr_ & ~kFlags) != kMxcsrDefault) {
      _mm_setcsr(kMxcsrDefault);
    }
  }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;
  ~DefaultFloatingPoint() {
    if (whole_) return;
    if (const int raised = x87_flags() & ~x87_flags_; raised != 0) std::feclearexcept(raised);
    _mm_setcsr(mxcsr_);
  }

 private:
  static constexpr unsigned kFlags = 0x3f;
  static constexpr unsigned kMxcsrDefault = 0x1f80;
  static constexpr std::uint16_t kX87Default = 0x37f;

  static std::uint16_t x87_control() {
    std::uint16_t word = 0;
    asm volatile("fnstcw %0" : "=m"(word));
    return word;
  }
  static int x87_flags() {
    std::uint16_t word = 0;
    asm volatile("fnstsw %0" : "=a"(word) : : "memory");
    return word & FE_ALL_EXCEPT;
  }

  unsigned mxcsr_ = _mm_getcsr();
  int x87_flags_ = x87_flags();
  std::optional<DefaultEnvironment> whole_;
};
#else
using DefaultFloatingPoint = DefaultEnvironment;
#endif

}  // namespace radclosure
