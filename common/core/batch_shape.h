#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/core/batch_access.h"

namespace radclosure {

/// Refuses a batch with a ragged, null or repeated column.
void check_shape(const Batch& batch);

/// Whether each axis steps over all that the axes with shorter strides cover.
bool axes_nest(const std::array<std::size_t, 3>& extents,
               const std::array<std::ptrdiff_t, 3>& strides);

/// Whether an input suits a batch of so many cells. If it does not, check_shape() says why.
inline bool fits(const StridedBlock<const double>& values, std::size_t cells) {
  const std::size_t count = cells_in(values);
  return (count == cells || count == 1) && (values.data != nullptr || count == 0);
}

/// The same for an output.
template <class T>
bool fits(const StridedBlock<T>& values, std::size_t cells) {
  if (cells_in(values) != cells || (values.data == nullptr && cells > 0)) return false;
  return is_one_run(values) ? values.strides[0] != 0 || cells <= 1
                            : axes_nest(values.extents, values.strides);
}

/// A view of at most `count` of the batch's cells: it ends where a run of some block does.
/// It refers to the batch's constants.
Batch part_of(const Batch& batch, std::size_t first, std::size_t count);

std::vector<std::string> output_names(const Batch& batch);

/// Refuses an array that the caller named after a whole group of outputs.
[[noreturn]] void refuse_group_as_output(std::string_view name);

}  // namespace radclosure
