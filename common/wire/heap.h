#pragma once

#include <cstddef>
#include <cstdlib>

namespace radclosure::wire {

/// gRPC allocates and frees a few megabytes for every chunk. In a young process glibc hands that
/// memory back to the kernel each time, and the page faults then cost more than all the rest.
/// Freeing one large block raises glibc's thresholds, as any large array in the host code would
/// (see M_MMAP_THRESHOLD in mallopt(3)). Unlike mallopt, it overrides no setting of the host's.
inline void settle_heap() {
  constexpr std::size_t kBlockBytes = std::size_t{16} << 20U;
  void* volatile block = std::malloc(kBlockBytes);
  std::free(block);
}

}  // namespace radclosure::wire
