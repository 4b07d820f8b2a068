#pragma once

#include <optional>
#include <string_view>

namespace radclosure {

/// The whole of `text` as a double, whatever the locale. Accepts "nan", "inf" and a leading '+'.
std::optional<double> parse_number(std::string_view text);

}  // namespace radclosure
