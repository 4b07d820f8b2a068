#pragma once

#include <cstdint>

#include "tests/support/table.h"

namespace radclosure::test {

// Seeded cells with all 14 fields and a gas, in natural units.

/// Physical states, from near equilibrium to crossing beams.
Table physical_states(std::size_t cells, std::uint64_t seed);

/// Physical states among beams, vacuum, states that need repair and states that are invalid.
Table troubled_states(std::size_t cells, std::uint64_t seed);

}  // namespace radclosure::test
