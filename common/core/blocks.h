// Between the views of a batch and packed values. A batch has joined the axes of its blocks, so a
// block whose cells are evenly spaced has one axis.
#pragma once

#include <algorithm>
#include <span>

#include "radclosure/batch.h"

namespace radclosure {

template <class T>
StridedBlock<T> as_block(Strided<T> values) {
  return {values.data, {values.count, 1, 1}, {values.stride, 0, 0}};
}

template <class T>
bool is_one_run(const StridedBlock<T>& block) {
  return block.extents[1] == 1;
}

template <class T>
std::size_t cells_in(const StridedBlock<T>& block) {
  return block.extents[0] * block.extents[1] * block.extents[2];
}

/// Whether all cells share one value.
inline bool is_constant(const StridedBlock<const double>& block) {
  return is_one_run(block) &&
         (block.extents[0] == 1 || (block.extents[0] > 0 && block.strides[0] == 0));
}

/// Goes through a block's cells from `first` on, a run along the first axis at a time.
template <class T>
class Runs {
 public:
  Runs(const StridedBlock<T>& block, std::size_t first) : block_(block), i_(first) {
    if (is_one_run(block)) return;
    const std::size_t run = first / block.extents[0];
    i_ = first % block.extents[0];
    j_ = run % block.extents[1];
    k_ = run / block.extents[1];
  }

  /// The rest of the current run, or `most` cells of it.
  Strided<T> next(std::size_t most) {
    const Strided<T> run(block_.data + offset(i_, 0) + offset(j_, 1) + offset(k_, 2),
                         is_one_run(block_) ? most : std::min(most, block_.extents[0] - i_),
                         block_.strides[0]);
    i_ = 0;
    if (++j_ == block_.extents[1]) {
      j_ = 0;
      ++k_;
    }
    return run;
  }

 private:
  std::ptrdiff_t offset(std::size_t index, std::size_t axis) const {
    return static_cast<std::ptrdiff_t>(index) * block_.strides[axis];
  }

  const StridedBlock<T>& block_;
  std::size_t i_, j_ = 0, k_ = 0;
};

template <class T>
T& cell_of(const StridedBlock<T>& block, std::size_t cell) {
  return *Runs(block, cell).next(1).data;
}

/// The place of cell `first` if all the cells are side by side in memory, and else null.
template <class T>
T* contiguous(const StridedBlock<T>& block, std::size_t first) {
  return block.strides[0] == 1 && is_one_run(block) ? block.data + first : nullptr;
}

template <class T>
void copy_run(Strided<const T> from, Strided<T> to) {
  if (from.stride == 1 && to.stride == 1) {
    std::copy_n(from.data, from.count, to.data);
    return;
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < from.count; ++i) to[i] = from[i];
}

/// Fills `to` with the block's cells from `first` on.
inline void copy_out(const StridedBlock<const double>& from, std::size_t first,
                     std::span<double> to) {
  for (Runs runs(from, first); !to.empty();) {
    const Strided<const double> run = runs.next(to.size());
    copy_run<double>(run, to);
    to = to.subspan(run.count);
  }
}

/// Puts `from` into the block's cells from `first` on.
template <class T>
void copy_in(std::span<const T> from, const StridedBlock<T>& to, std::size_t first) {
  for (Runs runs(to, first); !from.empty();) {
    const Strided<T> run = runs.next(from.size());
    copy_run<T>({from.data(), run.count}, run);
    from = from.subspan(run.count);
  }
}

}  // namespace radclosure
