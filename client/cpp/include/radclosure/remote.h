#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>

#include "radclosure/evaluator.h"

namespace radclosure {

/// docs/connecting.md says more of each.
struct RemoteOptions {
  /// The time allowed for each call, with all its chunks and retries.
  std::chrono::duration<double> deadline = std::chrono::seconds(60);
  /// How long a server may be silent before its chunks are sent again. A busy one is not silent.
  std::chrono::duration<double> stall = std::chrono::seconds(10);
  /// The size at which a batch is cut: the larger of a chunk's request and its answer.
  std::size_t chunk_bytes = std::size_t{1} << 20U;
  /// Whether batches go through shared memory to a server on a unix socket.
  bool shared_memory = true;
  /// Does the work that no server takes.
  std::shared_ptr<const Evaluator> fallback = nullptr;

  std::string token_file = {};
  /// The file of the authority that signed the server's certificate. It turns TLS on.
  std::string tls_ca = {};
  /// The files of this client's certificate and key.
  std::string tls_cert = {};
  std::string tls_key = {};
  /// The name in the server's certificate, if that is not its host's.
  std::string tls_name = {};
};

/// An Evaluator that calls the servers at `address`: HOST:PORT, unix:PATH, a folder of address
/// files, or several of these with commas between. It connects at its first call, connects again
/// after a fault, and ignores proxy variables.
std::unique_ptr<Evaluator> open_remote(const std::string& address,
                                       const RemoteOptions& options = {});

}  // namespace radclosure
