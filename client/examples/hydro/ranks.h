// The processes that share a run. Each owns a slab of the grid along x.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "grid.h"

namespace hydro {

/// MPI's world under a launcher such as mpirun or srun, and otherwise this process alone.
class Ranks {
 public:
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  bool is_first() const { return rank_ == 0; }
  bool is_alone() const { return size_ == 1; }
  Grid slab_of(const Grid& whole) const;

  /// Fills the ghosts that are a neighbour's cells.
  template <class T>
  void exchange(std::vector<T>& values, const Grid& slab) const {
    if (is_alone()) return;
    exchange(std::as_writable_bytes(std::span(values)), Grid::kGhosts * slab.stride(0) * sizeof(T));
  }
  /// Every rank's part, in order.
  Field gather(const Field& part) const;
  /// The bits that any rank has.
  std::uint32_t unite(std::uint32_t bits) const;
  /// Ends the other ranks, which would wait for this one for ever.
  void abandon() const;

 private:
  void exchange(std::span<std::byte> values, std::size_t ghost_bytes) const;

  bool is_launched_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace hydro
