#pragma once

#include <cstdint>
#include <string>

namespace radclosure {

/// What happened to one cell, as a set of bits. Later releases may add bits.
using Status = std::uint32_t;

inline constexpr Status kOk = 0;
inline constexpr Status kRepaired = 1U << 0U;    ///< The input was made physical first.
inline constexpr Status kLimited = 1U << 1U;     ///< The result was made physical.
inline constexpr Status kUnphysical = 1U << 2U;  ///< The result is as computed, and not physical.
inline constexpr Status kFallback = 1U << 3U;    ///< Another closure gave the result.
inline constexpr Status kInvalid = 1U << 4U;     ///< Every output is NaN. No other bit is set.

/// "ok", or the names of the bits joined as in "repaired+limited".
std::string status_text(Status status);

}  // namespace radclosure
