#pragma once

#include <map>
#include <string>
#include <vector>

namespace radclosure::cli {

/// The values of each flag in a file of lines such as `max-memory = 2GiB`. A line has one value, or
/// a list in brackets. Throws CLI::ValidationError for a list that does not end.
std::map<std::string, std::vector<std::string>> read_settings(const std::string& path);

}  // namespace radclosure::cli
