// Any bytes as a table of cells, of opacities, and as a spectrum. Only Error may come of it.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

#include "common/opacity/spectrum_text.h"
#include "common/table_files/load.h"
#include "common/text/text_table.h"
#include "radclosure/error.h"

namespace radclosure {
namespace {

void read_cells(const std::string& path, const std::vector<std::string>& columns) {
  const std::vector<std::string> names = {"E", "Fx", "Fy", "Fz"};
  const auto is_complete = [&](const std::vector<Heading>& all) {
    return all.size() >= names.size();
  };
  TextTable table(LineReader(path), names, {.columns = columns, .is_complete = is_complete});
  while (table.next_row()) {
    for (const std::string& name : names) {
      if (const auto column = table.find(name)) table.number(*column);
    }
  }
}

template <class Read>
void attempt(const Read& read) try {
  read();
} catch (const Error& error) {
  if (error.code() != ErrorCode::kInvalidArgument) throw;
}

}  // namespace
}  // namespace radclosure

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const int file = memfd_create("table", 0);
  if (ftruncate(file, 0) != 0 || pwrite(file, data, size, 0) < 0) std::abort();
  const std::string path = "/proc/self/fd/" + std::to_string(file);
  radclosure::attempt([&] { radclosure::read_cells(path, {}); });
  radclosure::attempt([&] { radclosure::read_cells(path, {"E", "", "Fx"}); });
  radclosure::attempt([&] { radclosure::load_opacity_tables({{"table", path}}); });
  radclosure::attempt([&] { radclosure::parse_spectrum({data, size}); });
  return 0;
}
