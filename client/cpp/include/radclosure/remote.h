#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>

#include "radclosure/evaluator.h"

namespace radclosure {

struct RemoteOptions {
  /// The time allowed for each call, with all its chunks.
  std::chrono::duration<double> deadline = std::chrono::seconds(60);
  /// The size at which a batch is cut: the larger of a chunk's request and its answer.
  std::size_t chunk_bytes = std::size_t{1} << 20U;
};

/// An Evaluator that calls the server at `address`, which is HOST:PORT or unix:PATH.
/// It connects at its first call, connects again after a fault, and ignores proxy variables.
std::unique_ptr<Evaluator> open_remote(const std::string& address,
                                       const RemoteOptions& options = {});

}  // namespace radclosure
