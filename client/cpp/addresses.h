#pragma once

#include <string>
#include <vector>

namespace radclosure::remote {

/// What a caller's address stands for.
struct Addresses {
  /// Refuses text that is no list of addresses and folders.
  explicit Addresses(const std::string& list);

  /// Those in the folders' files now. A file that cannot be read, or holds none, is passed over.
  std::vector<std::string> in_folders() const;

  std::vector<std::string> fixed;
  std::vector<std::string> folders;
};

/// Whether its host is a name, which may stand for several servers.
bool names_a_host(const std::string& address);

}  // namespace radclosure::remote
