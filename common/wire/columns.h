// Between a caller's strided columns and the packed values that travel.
#pragma once

#include <span>

#include "common/core/batch_access.h"
#include "common/core/statuses.h"
#include "radclosure/evaluator.h"

namespace radclosure {

/// Takes the statuses of the batch's cells from `first` on.
inline void record_statuses(std::span<const Status> statuses, const Batch& batch, std::size_t first,
                            Summary& summary) {
  Summary total = summary;
  for (const Status status : statuses) tally(total, status);
  summary = total;
  if (const auto to = BatchAccess::statuses(batch)) copy_in(statuses, *to, first);
}

}  // namespace radclosure
