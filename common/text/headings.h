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

  bool operator==(const Heading&) const = default;
};

/// Reads "E", "E [erg/cm^3]" or "E (erg/cm^3)".
Heading parse_heading(std::string_view text);

/// The place of the heading with this name. Without an exact match, one that differs in letter case
/// alone is taken, unless it is itself among the `known` names. Throws Error if several match.
std::optional<std::size_t> find_heading(const std::vector<Heading>& headings, std::string_view name,
                                        const std::vector<std::string>& known);

/// The headings that look like slips for `name`, and are not themselves `known`.
std::vector<std::string> near_headings(const std::vector<Heading>& headings, std::string_view name,
                                       const std::vector<std::string>& known);

}  // namespace radclosure
