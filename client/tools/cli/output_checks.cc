#include "client/tools/cli/output_checks.h"

#include <algorithm>
#include <filesystem>

#include "client/tools/cli/messages.h"
#include "client/tools/files/formats.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::cli {
namespace {

void check_formats(const EvalCommand& command, bool from_hdf5, bool to_hdf5) {
  const std::string& path = command.destination.path;
  if (const auto format = files::format_named_by(path); format && !to_hdf5) {
    warn(fmt::format("{} is written as CSV, though its name suggests {}", path, *format));
  }
  std::vector<std::string> flags;
  if (!to_hdf5 && command.destination.float32) flags.emplace_back("--float32");
  if (!to_hdf5 && command.has_output_group) flags.emplace_back("--output-group");
  if (!flags.empty()) {
    warn(
        fmt::format("the output is text, so these flags have no effect: {}; for HDF5, name it *.h5",
                    fmt::join(flags, ", ")));
  }
  if (!from_hdf5 && command.source.group != "/" && (!to_hdf5 || command.has_output_group)) {
    warn("the input is text, so --group has no effect");
  }
  if (!from_hdf5 && !command.source.ghost_zones.empty()) {
    refuse("--ghost-zones needs the axes of an HDF5 file, but the input is text");
  }
  if (from_hdf5 && !command.source.columns.empty()) {
    refuse("--columns is for text, but the input is HDF5; use --map, as in --map 'E=cons[0]'");
  }
  if (from_hdf5 && command.source.decimal_mark != 0) {
    note("the input is HDF5, so --decimal has no effect");
  }
}

}  // namespace

void check_output(const EvalCommand& command, bool from_hdf5, bool to_hdf5) {
  const std::string& path = command.destination.path;
  std::vector<std::string> others = command.credentials;
  others.push_back(command.spectrum_file);
  for (const auto& [name, table] : command.opacity_tables)
    others.emplace_back(split_table_source(table).first);
  if (files::is_open_stream(path)) others.push_back(command.source.path);
  for (const std::string& other : others) {
    if (files::is_same_file(other, path)) {
      refuse("{}: this command reads it, so it cannot be the output", other);
    }
  }
  check_formats(command, from_hdf5, to_hdf5);
}

void check_nothing_is_lost(const EvalCommand& command, const std::vector<Heading>& headings,
                           const std::vector<const files::Column*>& written) {
  if (!files::is_same_file(command.source.path, command.destination.path)) return;
  const std::vector<std::string> names = [&] {
    std::vector<std::string> all = {"status"};
    for (const files::Column* column : written) all.push_back(column->name);
    return all;
  }();
  std::vector<bool> stays(headings.size());
  for (const std::string& name : names) {
    const std::string& own = command.renamed.contains(name) ? command.renamed.at(name) : name;
    if (const auto place = find_heading(headings, own, names)) stays[*place] = true;
  }
  std::vector<std::string> lost;
  for (std::size_t place = 0; place < headings.size(); ++place) {
    if (!stays[place]) lost.push_back(quote(headings[place].name));
  }
  if (lost.empty()) return;
  refuse("{}: it is the input, and would lose the columns {}; --keep them, or name another output",
         command.destination.path, brief_list(lost));
}

bool has_other_names(const std::string& path) {
  std::error_code ignored;
  return !files::is_open_stream(path) && std::filesystem::is_regular_file(path, ignored) &&
         std::filesystem::hard_link_count(path, ignored) > 1;
}

}  // namespace radclosure::cli
