#pragma once

#include <span>
#include <vector>

#include "client/cpp/lane.h"
#include "common/wire/requests.h"

namespace radclosure::remote {

/// Whether all the values are inside `memory`.
bool lies_in(Strided<const double> values, std::span<const std::byte> memory);

/// How a batch passes through a shared region. Columns in the caller's part are used where they
/// are, if evenly spaced. The others are copied through a slot, and so is an output that overwrites
/// an input: the input must last until the chunk is answered, in case it has to be sent again.
class Staging {
 public:
  Staging(const Batch& batch, const wire::Mapping& region);

  static bool can_hold(const Batch& batch);
  /// `usual` is for a batch that is mostly copied.
  std::size_t chunk_cells(std::size_t usual) const;

  /// `turn` counts the lane's requests, and chooses the slot.
  wire::Places put(Chunk chunk, std::size_t turn) const;
  void take(Chunk chunk, std::size_t turn, Summary& summary) const;

 private:
  bool stays(Strided<const double> values) const;
  bool stays(const Batch::Output& output) const;
  double* slot(std::size_t turn) const;
  std::size_t offset_of(const void* place) const;

  const Batch& batch_;
  std::span<std::byte> region_;
  /// Where each starts, in order.
  std::vector<const double*> inputs_in_region_;
};

}  // namespace radclosure::remote
