#pragma once

#include <memory>
#include <set>
#include <string>

#include "radclosure/embedded.h"
#include "radclosure/light.h"
#include "radclosure/remote.h"

namespace radclosure {

/// Only the options that suit the address are used. Those for servers that are left alone are read
/// from the environment, as "token-file" is from RADCLOSURE_TOKEN_FILE.
struct ConnectOptions {
  EmbeddedOptions embedded = {};
  RemoteOptions remote = {};
  /// Whether the embedded library does the work that no server takes.
  bool fallback = false;
  /// The names that set() has been given.
  std::set<std::string> given = {};

  /// Sets an option from text, spelled as on the command line: set("deadline", "30").
  /// Throws Error for an unknown name or a wrong value.
  ConnectOptions& set(const std::string& name, const std::string& value);
};

/// The address that stands for the embedded library.
inline constexpr const char* kEmbedded = "embedded";

/// The server at `address`, or the embedded library. "" stands for the environment variable
/// RADCLOSURE_SERVER, and without that for kEmbedded.
std::unique_ptr<Evaluator> connect(const std::string& address = "",
                                   const ConnectOptions& options = {});

}  // namespace radclosure
