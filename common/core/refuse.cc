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

}  // namespace radclosure
