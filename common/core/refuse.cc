#include "common/core/refuse.h"

namespace radclosure {

std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 120;
  std::string result = "'";
  for (const char c : text.substr(0, kLongest)) {
    const bool printable = c >= ' ' && c <= '~';
    result +=
        printable ? std::string(1, c) : fmt::format("\\x{:02x}", static_cast<std::uint8_t>(c));
  }
  return result + (text.size() > kLongest ? "...'" : "'");
}

std::string brief_list(const std::vector<std::string>& names) {
  constexpr std::size_t kMost = 20;
  if (names.size() <= kMost) return fmt::to_string(fmt::join(names, " "));
  return fmt::format("{} {} {} ... {}", names[0], names[1], names[2], names.back());
}

}  // namespace radclosure
