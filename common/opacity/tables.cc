#include "common/opacity/tables.h"

namespace radclosure {

TableInfo describe(const std::string& name, const OpacityTable& table) {
  if (const auto* means = std::get_if<Mixtures>(&table.content))
    return {name, "Planck and Rosseland means", means->ranges()};
  const auto& spectra = std::get<EnergyTable>(table.content);
  return {name, spectra.is_dust ? "against energy, per gram of dust" : "against energy",
          spectra.ranges()};
}

}  // namespace radclosure
