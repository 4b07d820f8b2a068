#include "common/speeds/jacobian.h"

#include <map>
#include <mutex>

namespace radclosure {
namespace {

Columns joined(const System& system, const Columns& (*columns)(int)) {
  Columns all;
  for (int l = system.lowest; l <= system.highest; ++l) {
    all.insert(all.end(), columns(l).begin(), columns(l).end());
  }
  return all;
}

}  // namespace

const Columns& jacobian_columns(const System& system) {
  static std::mutex mutex;
  static std::map<std::pair<int, int>, Columns> made;
  const std::scoped_lock lock(mutex);
  Columns& columns = made[{system.lowest, system.highest}];
  if (!columns.empty()) return columns;
  const Columns fields = joined(system, field_columns);
  for (const Column& flux : joined(system, flux_columns)) {
    for (const Column& field : fields) {
      columns.push_back({.name = "d" + flux.name + "_d" + field.name,
                         .meaning = "derivative of a flux by a field",
                         .dimension = {.energy = flux.dimension.energy - field.dimension.energy,
                                       .speed = flux.dimension.speed - field.dimension.speed},
                         .power_of_c = flux.power_of_c - field.power_of_c});
    }
  }
  return columns;
}

}  // namespace radclosure
