#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "radclosure/batch.h"

namespace radclosure {

/// Refuses a batch with a ragged, null or repeated column.
void check_shape(const Batch& batch);

/// A view of some of the batch's cells. It refers to the batch's constants.
Batch part_of(const Batch& batch, std::size_t first, std::size_t count);

std::vector<std::string> output_names(const Batch& batch);

/// Refuses an array that the caller named after a whole group of outputs.
[[noreturn]] void refuse_group_as_output(std::string_view name);

}  // namespace radclosure
