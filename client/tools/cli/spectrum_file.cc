#include "client/tools/cli/spectrum_file.h"

#include "client/tools/cli/inputs.h"
#include "client/tools/cli/messages.h"
#include "common/core/units.h"
#include "common/opacity/spectrum_text.h"

namespace radclosure::cli {

std::string read_spectrum(const std::string& path, const std::string& system) {
  const std::vector<std::string> names = {"energy", "chi_a", "chi_s"};
  const auto reader = files::read_text({path}, {names});
  bool has_warned = false;
  const auto column = [&](const std::string& name, const Dimension& dimension) {
    const std::optional<std::size_t> place = find_heading(reader->headings(), name, names);
    if (!place) reader->fail("a spectrum needs the columns 'energy' and 'chi_a'");
    check_unit(*reader, reader->headings()[*place], unit_names(dimension), system);
    if (!has_warned)
      has_warned = warn_of_hint(reader->headings()[*place], unit_names(dimension), system);
    return files::Column{.name = name, .place = place};
  };
  files::Column energy = column("energy", {.energy = 1});
  files::Column chi = column("chi_a", {.length = -1});
  std::optional<files::Column> scattering;
  if (find_heading(reader->headings(), "chi_s", names))
    scattering = column("chi_s", {.length = -1});
  std::vector<files::Column*> columns = {&energy, &chi};
  if (scattering) columns.push_back(&*scattering);
  reader->select(columns);
  // One point too many is enough for the evaluator to refuse.
  std::vector<std::string> points(reader->read(kMostSpectrumPoints + 1));
  for (const std::string& text : reader->notes()) note(text);
  for (const std::string& text : reader->warnings()) warn(text);
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] = fmt::format("{} {}", energy.values[i], chi.values[i]);
    if (scattering) points[i] += fmt::format(" {}", scattering->values[i]);
  }
  return fmt::to_string(fmt::join(points, ","));
}

}  // namespace radclosure::cli
