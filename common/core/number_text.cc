#include "common/core/number_text.h"

#include <fast_float/fast_float.h>

#include <algorithm>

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

std::string plain_number_text(std::string_view text) {
  std::string plain(text);
  std::ranges::replace(plain, ',', '.');
  const std::size_t letter = plain.find_first_of("dDqQ");
  if (letter != std::string::npos) plain[letter] = 'e';
  // Fortran drops the letter to make room for a third digit.
  const std::size_t sign = plain.find_last_of("+-");
  if (sign != std::string::npos && sign + 4 == plain.size() && plain.find('.') < sign &&
      plain.find_first_of("eE") == std::string::npos) {
    plain.insert(sign, 1, 'e');
  }
  return plain;
}

std::optional<double> parse_table_number(std::string_view text) {
  const std::optional<double> value = parse_number(text);
  return value ? value : parse_number(plain_number_text(text));
}

bool may_be_grouped(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t mark = text.find_first_of(".,");
  return mark >= 1 && mark <= 3 && mark + 4 == text.size() && text.front() != '0' &&
         text.find_first_not_of("0123456789.,") == std::string_view::npos;
}

}  // namespace radclosure
