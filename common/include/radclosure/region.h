#pragma once

#include <cstddef>
#include <span>

namespace radclosure {

/// Memory for a caller's arrays, from Evaluator::allocate. It starts as zeros, is aligned to 64
/// bytes, and keeps its address and content whatever happens to the server or the evaluator.
class Region {
 public:
  Region() = default;
  Region(const Region&) = delete;
  Region& operator=(const Region&) = delete;
  virtual ~Region() = default;

  virtual std::span<std::byte> bytes() const = 0;
  std::span<double> doubles() const {
    return {reinterpret_cast<double*>(bytes().data()), bytes().size() / sizeof(double)};
  }

  /// Whether a server computes in it. After a call in it has failed, it is ordinary memory.
  virtual bool is_shared() const = 0;
};

}  // namespace radclosure
