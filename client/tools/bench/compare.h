#pragma once

#include <cstddef>

namespace radclosure::bench {

/// Prints Markdown tables: every closure's error against exact moments, how the frames of the
/// 14-field ansatz compare, and what each output costs. Each problem has `cells` fields.
void compare(std::size_t cells);

}  // namespace radclosure::bench
