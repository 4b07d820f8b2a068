#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace radclosure {

/// The separator that stands for any run of spaces and tabs.
inline constexpr char kAligned = ' ';

enum class Quotes { kClosed, kStillOpen, kMisplaced };

/// Splits a line into trimmed fields. A field may be in double quotes, inside which "" is one.
Quotes split_fields(std::string_view line, char separator, std::vector<std::string>& fields);

/// Whether a row has `count` fields. Empty ones after those, or a # comment, do not count.
bool has_fields(const std::vector<std::string>& fields, std::size_t count);

/// An empty row, or a rule such as "-----".
bool is_filler(std::string_view line);
bool is_comment(std::string_view line);
/// A line without the # at its start.
std::string_view uncommented(std::string_view line);

}  // namespace radclosure
