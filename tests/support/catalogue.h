#pragma once

#include <algorithm>

#include "tests/support/kernel_test.h"

namespace radclosure::test {

/// Every closure with its default options, and some others that take their own paths.
inline std::vector<Method> every_method() {
  std::vector<Method> methods = {
      with_scale("grey"),
      natural("grad14", {{"scale", "spectral"}, {"psi", "1"}}),
      natural("grad14", {{"frame", "eckart"}, {"scale", "number"}}),
      natural("grad14", {{"frame", "lab"}}),
      natural("grad5", {{"frame", "lab"}, {"psi", "-1"}}),
      natural("grad30", {{"frame", "landau"}, {"psi", "2"}}),
      natural("grad14", {{"opacity", "spectrum"}, {"spectrum", "0.1 1,3 2,3 9,20 0.5"}})};
  for (const ClosureInfo& closure : open_embedded()->describe().closures)
    methods.push_back(natural(closure.name));
  return methods;
}

/// The groups of outputs that a method has.
inline std::vector<std::string> groups_of(const Method& method) {
  static const auto evaluator = open_embedded();
  std::vector<std::string> groups;
  for (const char* group : {"state", "flux", "frame", "comoving", "limiter", "extinction", "speeds",
                            "bounds", "jacobian", "coefficients", "intensity"}) {
    try {
      evaluator->plan(method, {group});
      groups.emplace_back(group);
    } catch (const Error&) {
    }
  }
  return groups;
}

inline bool has_group(const Method& method, const std::string& group) {
  return std::ranges::count(groups_of(method), group) > 0;
}

inline std::string label(const Method& method) {
  return method.closure + testing::PrintToString(method.options);
}

}  // namespace radclosure::test
