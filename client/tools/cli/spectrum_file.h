#pragma once

#include <string>

namespace radclosure::cli {

/// The option "spectrum", from a table with the columns energy and chi_a in the units `system`.
std::string read_spectrum(const std::string& path, const std::string& system);

}  // namespace radclosure::cli
