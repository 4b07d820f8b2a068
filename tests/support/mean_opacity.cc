#include "tests/support/mean_opacity.h"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <utility>

#include "common/core/units.h"
#include "radclosure/embedded.h"

namespace radclosure::test {

std::unique_ptr<Evaluator> open_with_table(const std::string& text, const std::string& target) {
  const int file = memfd_create("table", 0);
  const std::string path = fmt::format("/proc/self/fd/{}", file);
  std::ofstream(path) << text;
  auto evaluator = open_embedded({.simd_target = target, .opacity_tables = {{"t", path}}});
  close(file);
  return evaluator;
}

std::string constant_means(double rosseland) {
  return fmt::format(
      "rho,T,kappaR,kappaP\n1e-99,1e-99,{0},1\n1e-99,1e99,{0},1\n1e99,1e-99,{0},1\n1e99,1e99,{0},"
      "1\n",
      rosseland);
}

Method with_table(Method method) {
  const double time = std::cbrt(kCgs.h / std::pow(kCgs.c, 4));
  const double length = kCgs.c * time;
  method.options["opacity"] = "table:t";
  method.options["units"] = "code";
  method.options["unit-time"] = fmt::to_string(time);
  method.options["unit-length"] = fmt::to_string(length);
  method.options["unit-mass"] = fmt::to_string(length * length);
  method.options["unit-temperature"] = fmt::to_string(kCgs.h / (kCgs.k * time));
  return method;
}

Table with_same_depths(Table cells) {
  auto& columns = cells.columns;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    columns["chi_a"][i] += std::exchange(columns["chi_s"][i], 0);
    columns["dt"][i] *= columns["chi_a"][i] / columns["rho"][i];
  }
  return cells;
}

}  // namespace radclosure::test
