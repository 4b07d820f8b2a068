#pragma once

#include <string>

namespace radclosure::wire {

// Each throws an Error that names the file, and never shows what it holds.

/// A certificate or a key. No path gives "".
std::string read_pem(const std::string& path);
/// The value of the metadata "authorization" for the token in a file. No path gives "".
std::string read_authorization(const std::string& path);

}  // namespace radclosure::wire
