#include "common/core/number_text.h"

#include <fast_float/fast_float.h>

namespace radclosure {

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const char* const end = text.data() + text.size();
  double value = 0;
  const auto [stop, fault] = fast_float::from_chars(text.data(), end, value);
  // Out of range, the value is the infinity or the zero that the number rounds to.
  if (fault == std::errc::invalid_argument || stop != end) return std::nullopt;
  return value;
}

}  // namespace radclosure
