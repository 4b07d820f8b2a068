#include "client/cpp/addresses.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::remote {
namespace {

namespace fs = std::filesystem;

bool is_folder(const std::string& item) {
  std::error_code ignored;
  return item.find('/') < item.find(':') || fs::is_directory(item, ignored);
}

bool is_address(std::string_view text) {
  if (!std::ranges::all_of(text, [](unsigned char c) { return c >= ' '; })) return false;
  const std::size_t before_port = text.find_last_not_of("0123456789");
  return text.starts_with("unix:") || (before_port != std::string::npos &&
                                       before_port + 1 < text.size() && text[before_port] == ':');
}

std::string first_line(const fs::path& path) {
  std::array<char, 512> line = {};
  std::ifstream(path).getline(line.data(), line.size());
  return std::string(trim(line.data()));
}

}  // namespace

Addresses::Addresses(const std::string& list) {
  if (list.empty()) refuse("the server's address is empty; give HOST:PORT, unix:PATH or a folder");
  for (const std::string_view text : split(list, ',')) {
    std::string item(trim(text));
    if (is_folder(item)) {
      folders.push_back(std::move(item));
    } else if (item.find(':') != std::string::npos) {
      fixed.push_back(std::move(item));
    } else {
      refuse("{} is no address; give HOST:PORT, unix:PATH or a folder", quote(item));
    }
  }
}

std::vector<std::string> Addresses::in_folders() const {
  std::vector<std::string> found;
  for (const std::string& folder : folders) {
    std::error_code fault;
    for (fs::directory_iterator file(folder, fault); !fault && file != end(file);
         file.increment(fault)) {
      const std::string name = file->path().filename();
      std::error_code gone;
      if (name.starts_with('.') || name.ends_with(".part") || !file->is_regular_file(gone))
        continue;
      std::string address = first_line(file->path());
      if (is_address(address)) found.push_back(std::move(address));
    }
  }
  return found;
}

bool names_a_host(const std::string& address) {
  return !address.starts_with("unix:") && !address.starts_with('[') &&
         !address.starts_with("localhost:") &&
         address.find_first_not_of("0123456789.:") != std::string::npos;
}

}  // namespace radclosure::remote
