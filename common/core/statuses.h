#pragma once

#include <vector>

#include "radclosure/description.h"
#include "radclosure/evaluator.h"

namespace radclosure {

/// Every status bit, lowest first.
const std::vector<StatusInfo>& status_bits();

/// Counts one cell into a summary.
inline void tally(Summary& summary, Status status) {
  summary.not_ok += status != kOk ? 1 : 0;
  summary.seen |= status;
}

inline Summary merge(const Summary& a, const Summary& b) {
  return {a.not_ok + b.not_ok, a.seen | b.seen};
}

}  // namespace radclosure
