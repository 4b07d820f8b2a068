#include "client/cpp/staging.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "common/wire/columns.h"

// A slot holds the statuses, then the outputs, then the inputs. Each takes whole cache lines.

namespace radclosure::remote {
namespace {

constexpr std::size_t kLineCells = 8;
constexpr std::size_t kSlotCells = kSlotBytes / sizeof(double);
// With nothing to copy, larger chunks save messages and still spread over the server's threads.
constexpr std::size_t kInPlaceCells = 32768;

std::size_t room_for(std::size_t cells) { return (cells / kLineCells + 1) * kLineCells; }

bool is_inside(const double* value, std::span<const std::byte> memory) {
  const std::uintptr_t offset =
      reinterpret_cast<std::uintptr_t>(value) - reinterpret_cast<std::uintptr_t>(memory.data());
  return offset % sizeof(double) == 0 && offset / sizeof(double) < memory.size() / sizeof(double);
}

}  // namespace

bool lies_in(Strided<const double> values, std::span<const std::byte> memory) {
  return values.count > 1 && is_inside(values.data, memory) &&
         is_inside(&values[values.count - 1], memory);
}

Staging::Staging(const Batch& batch, const wire::Mapping& region)
    : batch_(batch), region_(region.data(), region.size()) {
  for (const Batch::Input& input : batch.inputs()) {
    if (is_inside(input.array.data, region_)) inputs_in_region_.push_back(input.array.data);
  }
  std::ranges::sort(inputs_in_region_);
}

bool Staging::can_hold(const Batch& batch) {
  return (batch.inputs().size() + batch.outputs().size() + 1) * 2 * kLineCells <= kSlotCells;
}

bool Staging::stays(Strided<const double> values) const {
  return values.count == batch_.cells() && lies_in(values, region_.subspan(kStagingBytes));
}

bool Staging::stays(const Batch::Output& output) const {
  return stays(output.values) && !std::ranges::binary_search(inputs_in_region_, output.values.data);
}

std::size_t Staging::chunk_cells(std::size_t usual) const {
  std::size_t copied = 0;
  std::size_t constants = 0;
  for (std::size_t i = 0; i < batch_.inputs().size(); ++i) {
    if (stays(batch_.inputs()[i].values())) continue;
    ++(is_constant(BatchAccess::input(batch_, i)) ? constants : copied);
  }
  for (const Batch::Output& output : batch_.outputs()) copied += stays(output) ? 0 : 1;
  const std::size_t fitting = (kSlotCells - constants * kLineCells) / (copied + 1) - kLineCells;
  return std::min(fitting, copied == 0 ? kInPlaceCells : usual);
}

double* Staging::slot(std::size_t turn) const {
  return reinterpret_cast<double*>(region_.data()) + turn % kChunksAhead * kSlotCells;
}

std::size_t Staging::offset_of(const void* place) const {
  return static_cast<const std::byte*>(place) - region_.data();
}

wire::Places Staging::put(Chunk chunk, std::size_t turn) const {
  double* next = slot(turn);
  const auto reserve = [&](std::size_t count) {
    return std::exchange(next, next + room_for(count));
  };
  wire::Places places = {.cells = chunk.count, .status_offset = offset_of(reserve(chunk.count))};
  for (const Batch::Output& output : batch_.outputs()) {
    const bool in_place = stays(output);
    places.outputs.push_back(
        {output.name, offset_of(in_place ? &output.values[chunk.first] : reserve(chunk.count)),
         in_place ? output.values.stride : 1});
  }
  for (const Batch::Input& input : batch_.inputs()) {
    if (const Strided<const double> values = input.values(); stays(values)) {
      places.inputs.push_back({input.name, offset_of(&values[chunk.first]), values.stride});
      continue;
    }
    const StridedBlock<const double> from = BatchAccess::input(batch_, places.inputs.size());
    const bool is_one = is_constant(from);
    double* const to = reserve(is_one ? 1 : chunk.count);
    copy_out(from, is_one ? 0 : chunk.first, {to, is_one ? 1 : chunk.count});
    places.inputs.push_back({input.name, offset_of(to), is_one ? 0 : 1});
  }
  return places;
}

void Staging::take(Chunk chunk, std::size_t turn, Summary& summary) const {
  const double* next = slot(turn);
  record_statuses({reinterpret_cast<const Status*>(next), chunk.count}, batch_, chunk.first,
                  summary);
  for (std::size_t i = 0; i < batch_.outputs().size(); ++i) {
    if (stays(batch_.outputs()[i])) continue;
    next += room_for(chunk.count);
    copy_in(std::span(next, chunk.count), BatchAccess::output(batch_, i), chunk.first);
  }
}

}  // namespace radclosure::remote
