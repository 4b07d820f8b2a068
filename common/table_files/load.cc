#include "common/table_files/load.h"

#include <algorithm>
#include <cctype>

#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/table_files/dust_file.h"
#include "common/table_files/energy_table_file.h"
#include "common/table_files/mean_table_file.h"

namespace radclosure {
namespace {

OpacityTable read_table(const std::string& source) {
  const auto [path, columns] = split_table_source(source);
  const TableFile file{std::string(path)};
  if (!columns.empty()) return {read_mean_table(file, columns)};
  if (file.is_classic_netcdf())
    refuse("{}: it is in netCDF's classic format; convert it with nccopy -k nc4", file.name());
  if (file.is_hdf5()) {
    Hdf5Table arrays(file);
    if (has_means(arrays)) return {read_mean_table(arrays)};
    return {read_energy_table(arrays)};
  }
  if (has_energy_column(file)) return {read_energy_table(file)};
  if (is_dust_file(file)) return {read_dust_table(file)};
  return {read_mean_table(file)};
}

}  // namespace

std::map<std::string, std::shared_ptr<const OpacityTable>> load_opacity_tables(
    const std::map<std::string, std::string>& sources) {
  std::map<std::string, std::shared_ptr<const OpacityTable>> tables;
  for (const auto& [name, source] : sources) {
    const auto allowed = [](unsigned char c) {
      return c < 0x80 && (std::isalnum(c) != 0 || c == '_' || c == '-' || c == '.');
    };
    if (name.empty() || !std::ranges::all_of(name, allowed)) {
      refuse("an opacity table is named {}; use letters, digits and . _ -", quote(name));
    }
    tables[name] = std::make_shared<const OpacityTable>(read_table(source));
  }
  return tables;
}

}  // namespace radclosure
