#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace radclosure {

/// What a file says of one of its columns.
struct Heading {
  std::string name;
  std::string unit = {};
  /// The whole of it, as written.
  std::string label = {};
  /// A unit or a system that the file only suggests, as in a comment.
  std::string hinted_unit = {};
};

/// Reads "E", "E [erg/cm^3]" or "E (erg/cm^3)".
Heading parse_heading(std::string_view text);

/// The place of the heading with this name or label. Without an exact match, one that differs in
/// letter case alone is taken, unless it is itself among the `known` names. Throws Error if several
/// match.
std::optional<std::size_t> find_heading(const std::vector<Heading>& headings, std::string_view name,
                                        const std::vector<std::string>& known);

/// The headings that look like slips for `name`, or like another code's name for it, and are not
/// themselves `known`.
std::vector<std::string> near_headings(const std::vector<Heading>& headings, std::string_view name,
                                       const std::vector<std::string>& known);

}  // namespace radclosure
