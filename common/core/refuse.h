#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "radclosure/error.h"

namespace radclosure {

/// Rejects a wrong request. The message names the cause and what would be right.
template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args) {
  throw Error(ErrorCode::kInvalidArgument, fmt::format(message, std::forward<Args>(args)...));
}

/// A caller's text in quotes, short and printable, so that it is safe in messages and logs.
std::string quote(std::string_view text);

/// "a b c", or "a b c ... z" if there are very many.
std::string brief_list(const std::vector<std::string>& names);

/// "a, b, c" from things that have a `name`.
template <class Named>
std::string names_of(const Named& things) {
  std::string names;
  for (const auto& thing : things) {
    if (!names.empty()) names += ", ";
    names += thing.name;
  }
  return names;
}

}  // namespace radclosure
