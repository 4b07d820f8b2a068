#include "common/core/options.h"

#include <algorithm>
#include <cmath>

#include "common/core/number_text.h"
#include "common/core/refuse.h"

namespace radclosure {
namespace {

double finite_number(std::string_view name, std::string_view value) {
  const std::optional<double> number = parse_number(value);
  if (!number || !std::isfinite(*number)) {
    refuse("option {} is {}; it must be a finite number", quote(name), quote(value));
  }
  return *number;
}

}  // namespace

Options::Options(std::string_view kind, std::string_view owner, const Given& given,
                 const std::vector<OptionInfo>& declared)
    : owner_(owner), given_(given), declared_(declared) {
  for (const auto& [name, value] : given) {
    const auto option = std::ranges::find(declared, name, &OptionInfo::name);
    if (option == declared.end()) {
      refuse("{} {} has no option {}; its options are {}", kind, quote(owner), quote(name),
             declared.empty() ? "none" : names_of(declared));
    }
    if (option->is_text) continue;
    if (option->choices.empty()) {
      finite_number(name, value);
    } else if (std::ranges::find(option->choices, value) == option->choices.end()) {
      refuse("option {} is {}; {} {} takes {}", quote(name), quote(value), kind, quote(owner),
             fmt::join(option->choices, " or "));
    }
  }
}

const std::string& Options::text(std::string_view name) const {
  for (const auto& [given, value] : given_) {
    if (given == name) return value;
  }
  const auto option = std::ranges::find(declared_, name, &OptionInfo::name);
  if (option == declared_.end()) {
    throw Error(ErrorCode::kInternal, fmt::format("option {} is not declared", quote(name)));
  }
  return option->default_value;
}

double Options::number(std::string_view name) const { return finite_number(name, text(name)); }

}  // namespace radclosure
