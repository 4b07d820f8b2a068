#include "client/tools/cli/bins.h"

#include <fmt/format.h>

#include <algorithm>

namespace radclosure::cli {

void find_bins(const Plan& plan, files::TableReader& reader) {
  const auto is_read = [&](const std::string& name) {
    return std::ranges::count(plan.inputs, name, &ColumnInfo::name) > 0;
  };
  const auto is_there = [&](const std::string& name) {
    return std::ranges::count(reader.headings(), name, &Heading::name) > 0;
  };
  for (const ColumnInfo& first : plan.inputs) {
    if (!first.name.ends_with("chi_a_0") && !first.name.ends_with("chi_s_0")) continue;
    const std::string stem = first.name.substr(0, first.name.size() - 2);
    std::size_t bins = 0;
    while (is_read(fmt::format("{}_{}", stem, bins))) ++bins;
    if (is_there(fmt::format("{}_{}", stem, bins))) {
      reader.fail(
          fmt::format("there is a column '{0}_{1}', but --bin-edges makes only the bins 0 to {2}; "
                      "n bins have n + 1 edges",
                      stem, bins, bins - 1));
    }
    if (is_there(stem) && !is_read(stem) && !is_there(stem + "_0"))
      reader.split_last_axis(stem, bins);
  }
}

}  // namespace radclosure::cli
