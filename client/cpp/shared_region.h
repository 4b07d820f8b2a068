#pragma once

#include <memory>
#include <mutex>

#include "client/cpp/session.h"

namespace radclosure::remote {

/// A caller's region, with the session whose stream it is tied to.
struct SharedRegion {
  /// Null if no server gives one within `patience`.
  static std::shared_ptr<SharedRegion> open(Servers& servers, std::size_t caller_bytes,
                                            Clock::duration patience);
  /// The caller's handle.
  static std::unique_ptr<Region> lend(std::shared_ptr<SharedRegion> region);

  std::span<std::byte> bytes() const {
    return {mapping->data() + kStagingBytes, mapping->size() - kStagingBytes};
  }
  bool is_shared() const { return is_shared_with_caller(mapping); }
  bool holds_part_of(const Batch& batch) const;

  std::shared_ptr<wire::Mapping> mapping;
  std::mutex in_use;
  Session::Handle session = Session::open();
};

}  // namespace radclosure::remote
