#include "common/wire/secrets.h"

#include <algorithm>
#include <cstdio>
#include <memory>
#include <system_error>

#include "common/core/refuse.h"

namespace radclosure::wire {
namespace {

constexpr std::size_t kMostPemBytes = 1 << 20;
constexpr std::size_t kMostTokenBytes = 4096;

std::string read_file(const std::string& path, std::size_t most_bytes) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  std::string text(most_bytes + 1, 0);
  if (file) text.resize(std::fread(text.data(), 1, text.size(), file.get()));
  if (!file || std::ferror(file.get()) != 0) {
    refuse("{}: cannot read it: {}", path, std::generic_category().message(errno));
  }
  if (text.size() > most_bytes) refuse("{}: it has over {} bytes", path, most_bytes);
  return text;
}

}  // namespace

std::string read_pem(const std::string& path) {
  if (path.empty()) return "";
  std::string text = read_file(path, kMostPemBytes);
  if (text.find("-----BEGIN ") == std::string::npos) refuse("{}: it is not in PEM format", path);
  return text;
}

std::string read_authorization(const std::string& path) {
  if (path.empty()) return "";
  constexpr const char* kSpaces = " \t\r\n";
  std::string token = read_file(path, kMostTokenBytes);
  token.erase(token.find_last_not_of(kSpaces) + 1).erase(0, token.find_first_not_of(kSpaces));
  if (token.empty() || !std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; })) {
    refuse("{}: a token is one word of printable ASCII", path);
  }
  return "Bearer " + token;
}

}  // namespace radclosure::wire
