#include "common/text/headings.h"

#include <algorithm>
#include <array>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure {
namespace {

std::string essence(std::string_view name) {
  std::string letters = lower_case(name);
  std::erase_if(letters, [](char c) { return c == '_' || c == '-' || c == '.' || c == ' '; });
  return letters;
}

// Erad or F_x for E or Fx; or one letter changed or dropped.
bool is_near(const std::string& given, const std::string& wanted) {
  if (given.empty() || wanted.empty()) return false;
  if (given.starts_with(wanted) && given.size() <= wanted.size() + 5) return true;
  const std::size_t front = std::ranges::mismatch(given, wanted).in1 - given.begin();
  const std::size_t back =
      std::mismatch(given.rbegin(), given.rend(), wanted.rbegin(), wanted.rend()).first -
      given.rbegin();
  if (front > 0 && front + back >= wanted.size() && given.size() <= wanted.size() + 4) return true;
  return front > 0 && front + back + 1 >= std::max(given.size(), wanted.size());
}

// Removes the first of these words that `text` starts with, and returns it.
std::string_view take_word(std::string_view& text, std::string_view choices) {
  for (const std::string_view word : words(choices)) {
    if (!text.starts_with(word)) continue;
    text.remove_prefix(word.size());
    return word;
  }
  return {};
}

// If it is a code's name for the gas's velocity or momentum, the direction in it, which may be
// empty. The Python package's _velocities.py has the same rules.
std::optional<std::string> direction_of_motion(std::string_view name) {
  constexpr std::string_view kOwners = "gas fluid hydro matter prims prim cons";
  const std::string letters = essence(name.substr(name.find_last_of("./:") + 1));
  std::string_view rest = letters;
  take_word(rest, kOwners);
  const std::string_view before = take_word(rest, "radial theta phi x y z r");
  take_word(rest, kOwners);
  const std::string_view word =
      take_word(rest, "velocities velocity veloc vel v momentumdensity momentum mom uvec uu u");
  take_word(rest, kOwners);
  if (word.empty()) return std::nullopt;
  // A bare u is the internal energy, and xv the cells' centres.
  if (!before.empty()) {
    return rest.empty() && word.size() > 2 ? std::optional(std::string(before)) : std::nullopt;
  }
  if (rest.size() == 2 && rest[0] == 'x' && rest[1] >= '1' && rest[1] <= '3') rest.remove_prefix(1);
  const std::string_view after = take_word(rest, "radial rad theta th phi ph x y z r 0 1 2 3");
  if (!rest.empty() || (after.empty() && word.size() < 3 && word != "v")) return std::nullopt;
  return std::string(after);
}

// The headings that other codes would give vx, vy or vz.
std::vector<std::string> velocity_headings(const std::vector<Heading>& headings,
                                           std::string_view name) {
  if (name != "vx" && name != "vy" && name != "vz") return {};
  const auto has = [&](const char* direction) {
    return std::ranges::any_of(
        headings, [&](const Heading& one) { return direction_of_motion(one.name) == direction; });
  };
  const int axis = name[1] - 'x';
  constexpr std::array kDirections = {"x r rad radial", "y th theta", "z ph phi"};
  const std::string number = std::to_string(has("0") && !has("3") ? axis : axis + 1);
  std::vector<std::string> found;
  for (const Heading& heading : headings) {
    const std::optional<std::string> direction = direction_of_motion(heading.name);
    if (direction && (*direction == number || (direction->empty() && axis == 0) ||
                      std::ranges::count(words(kDirections[axis]), *direction) > 0)) {
      found.push_back(heading.name);
    }
  }
  return found;
}

}  // namespace

Heading parse_heading(std::string_view text) {
  text = trim(text);
  const std::size_t open = text.find_first_of("[(");
  if (open == 0 || open == std::string_view::npos ||
      text.back() != (text[open] == '[' ? ']' : ')')) {
    return {std::string(text), "", std::string(text)};
  }
  return {std::string(trim(text.substr(0, open))),
          std::string(trim(text.substr(open + 1, text.size() - open - 2))), std::string(text)};
}

std::optional<std::size_t> find_heading(const std::vector<Heading>& headings, std::string_view name,
                                        const std::vector<std::string>& known) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> by_case;
  for (std::size_t i = 0; i < headings.size(); ++i) {
    const std::string& given = headings[i].name;
    if (given == name || headings[i].label == name) {
      exact.push_back(i);
    } else if (lower_case(given) == lower_case(name) && std::ranges::count(known, given) == 0) {
      by_case.push_back(i);
    }
  }
  if (exact.size() > 1 && headings[exact[0]].label != headings[exact[1]].label) {
    refuse("the header has column {} twice, as {} and as {}", quote(name),
           quote(headings[exact[0]].label), quote(headings[exact[1]].label));
  }
  if (exact.size() > 1) refuse("the header has column {} twice", quote(name));
  if (!exact.empty()) return exact.front();
  if (by_case.size() > 1) {
    refuse("both {} and {} could be column {}; give one of them that exact name",
           quote(headings[by_case[0]].name), quote(headings[by_case[1]].name), quote(name));
  }
  return by_case.empty() ? std::nullopt : std::optional(by_case.front());
}

std::vector<std::string> near_headings(const std::vector<Heading>& headings, std::string_view name,
                                       const std::vector<std::string>& known) {
  std::vector<std::string> near = velocity_headings(headings, name);
  std::erase_if(near, [&](const std::string& one) { return std::ranges::count(known, one) > 0; });
  if (!near.empty()) return near;
  for (const Heading& heading : headings) {
    const std::string own = essence(heading.name);
    // "F_x" is a slip for Fx, and so none for Fy.
    const bool is_taken = own == essence(name) ? std::ranges::count(known, heading.name) > 0
                                               : std::ranges::count(known, own, essence) > 0;
    if (!is_taken && is_near(own, essence(name))) {
      near.push_back(heading.name);
    }
  }
  return near;
}

}  // namespace radclosure
