#include "client/tools/files/float_range.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/core/refuse.h"

namespace radclosure::files {
namespace {

// Below this a float loses digits, and soon all of them.
constexpr double kSmallestFloat = std::numeric_limits<float>::min();

// As Pxx and Pxy are, and Q and Qx are not.
bool are_components_of_one(const Column& a, const Column& b) {
  const auto stem = [](const std::string& name) {
    return name.substr(0, name.find_last_not_of("xyz") + 1);
  };
  return a.name.size() == b.name.size() && stem(a.name) == stem(b.name);
}

}  // namespace

void FloatRange::add(const Column& column) {
  auto seen = std::ranges::find(seen_, &column, &Seen::column);
  if (seen == seen_.end()) seen = seen_.insert(seen, {&column});
  for (const double value : column.values) {
    if (!std::isfinite(value) || value == 0) continue;
    if (std::abs(value) > std::numeric_limits<float>::max()) {
      refuse("{}: column {} holds {}, which is too large for --float32", what_, quote(column.name),
             value);
    }
    seen->largest = std::max(seen->largest, std::abs(value));
    if (std::abs(value) < kSmallestFloat) ++seen->too_small;
  }
}

std::optional<std::string> FloatRange::finish() const {
  std::vector<std::string> counts;
  for (const Seen& one : seen_) {
    if (one.too_small == 0) continue;
    if (std::ranges::none_of(seen_, [&](const Seen& other) {
          return other.largest >= kSmallestFloat &&
                 are_components_of_one(*one.column, *other.column);
        })) {
      refuse("{}: column {} holds at most {}, which is too small for --float32", what_,
             quote(one.column->name), one.largest);
    }
    counts.push_back(fmt::format("{} in {}", one.too_small, quote(one.column->name)));
  }
  if (counts.empty()) return std::nullopt;
  return fmt::format(
      "values below {:.2} are too small for --float32, and lose digits or become 0: {}",
      kSmallestFloat, fmt::join(counts, ", "));
}

}  // namespace radclosure::files
