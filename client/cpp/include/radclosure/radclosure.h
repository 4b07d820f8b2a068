#pragma once

#include <memory>
#include <string>

#include "radclosure/embedded.h"
#include "radclosure/light.h"
#include "radclosure/remote.h"

namespace radclosure {

/// Only the options that suit the address are used.
struct ConnectOptions {
  EmbeddedOptions embedded = {};
  RemoteOptions remote = {};
};

/// The server at `address`, or the embedded library if `address` is "".
inline std::unique_ptr<Evaluator> connect(const std::string& address,
                                          const ConnectOptions& options = {}) {
  return address.empty() ? open_embedded(options.embedded) : open_remote(address, options.remote);
}

}  // namespace radclosure
