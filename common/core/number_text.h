#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace radclosure {

/// The whole of `text` as a double, whatever the locale. Accepts "nan", "inf" and a leading '+'.
std::optional<double> parse_number(std::string_view text);

/// The same, and also with a decimal comma, or with Fortran's exponents: 1.0D+05 and 1.0-105.
std::optional<double> parse_table_number(std::string_view text);

/// The number with a decimal point and an exponent after 'e', and otherwise as it is.
std::string plain_number_text(std::string_view text);

/// Whether the mark in a number could also separate thousands, as in 1,234.
bool may_be_grouped(std::string_view text);

}  // namespace radclosure
