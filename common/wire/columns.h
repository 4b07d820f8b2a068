// Between a caller's strided columns and the packed values that travel.
#pragma once

#include <algorithm>
#include <span>

#include "common/core/statuses.h"
#include "radclosure/evaluator.h"

namespace radclosure {

/// Such an input travels as one value.
inline bool is_constant(Strided<const double> values) {
  return values.count == 1 || (values.count > 0 && values.stride == 0);
}

inline void copy_out(Strided<const double> from, std::size_t first, std::span<double> to) {
  if (from.stride == 1) {
    std::copy_n(from.data + first, to.size(), to.data());
    return;
  }
  for (std::size_t i = 0; i < to.size(); ++i) to[i] = from[first + i];
}

template <class T>
void copy_in(std::span<const T> from, Strided<T> to, std::size_t first) {
  if (to.stride == 1) {
    std::copy_n(from.data(), from.size(), to.data + first);
    return;
  }
  for (std::size_t i = 0; i < from.size(); ++i) to[first + i] = from[i];
}

/// Takes the statuses of the batch's cells from `first` on.
inline void record_statuses(std::span<const Status> statuses, const Batch& batch, std::size_t first,
                            Summary& summary) {
  Summary total = summary;
  for (const Status status : statuses) tally(total, status);
  summary = total;
  if (batch.statuses()) copy_in(statuses, *batch.statuses(), first);
}

}  // namespace radclosure
