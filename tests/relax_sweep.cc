// Relaxes seeded cells over the whole range of the implicit step, and reports the worst errors.
//   relax_sweep CELLS [CLOSURE [OPTION=VALUE ...]]
// With rosseland=R the opacity is a table whose Rosseland mean is R times its Planck mean.
// With law=NAME it is squared, free-free, edge or degenerate, under the positive spectrum.
// With fastest=V the gas starts at up to that speed.
// With jumps=N it also searches the first N cells for jumps.
#include <fmt/format.h>

#include <chrono>

#include "tests/support/catalogue.h"
#include "tests/support/jumps.h"
#include "tests/support/mean_opacity.h"
#include "tests/support/spectra.h"
#include "tests/support/sweep.h"

int main(int argc, char** argv) try {
  using namespace radclosure;
  using namespace radclosure::test;
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.empty())
    throw std::runtime_error("usage: relax_sweep CELLS [CLOSURE [OPTION=VALUE ...]]");
  Method method = natural(words.size() > 1 ? words[1] : "grad14");
  for (std::size_t i = 2; i < words.size(); ++i) {
    const std::size_t equals = words[i].find('=');
    method.options[words[i].substr(0, equals)] = words[i].substr(equals + 1);
  }
  const auto rosseland = method.options.extract("rosseland");
  const auto fastest = method.options.extract("fastest");
  SweepRange range;
  if (fastest) range.fastest = std::stod(fastest.mapped());
  std::optional<Law> law;
  if (const auto name = method.options.extract("law")) {
    law.emplace(name.mapped());
    for (const auto& [option, value] : law->method().options) method.options[option] = value;
  }
  const auto jumps = method.options.extract("jumps");
  const auto evaluator =
      rosseland ? open_with_table(constant_means(std::stod(rosseland.mapped()))) : open_embedded();
  if (rosseland) method = with_table(method);
  const auto draw = [&](const std::string& count) {
    const Table cells = sweep_cells(std::stoul(count), 4, range, order_of(method.closure));
    if (law) return law->applied_to(cells);
    return rosseland ? with_same_depths(cells) : cells;
  };
  const Table before = draw(words[0]);
  const auto start = std::chrono::steady_clock::now();
  const Table after = relax(*evaluator, method, before);
  const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;

  const Audit found = audit(*evaluator, method, before, after);
  for (const auto& [status, count] : found.statuses)
    fmt::print("{} {}, ", count, status_text(status));
  fmt::print("{} unphysical; {:.1f} us a cell\n", found.unphysical,
             time.count() / static_cast<double>(before.size()));
  fmt::print("worst errors: light {:.1e}, gas {:.1e}, rest mass {:.1e}, backward Euler {}\n",
             found.light.error, found.gas.error, found.rest_mass.error,
             law ? "below" : fmt::format("{:.1e}", found.backward_euler.error));
  if (law) {
    const Audit::Worst worst = error_at_rest(*evaluator, *law, 1000);
    fmt::print("against backward Euler at each energy: {:.1e}, in cell {}\n", worst.error,
               worst.cell);
  }
  if (!jumps) return 0;
  for (const auto& [sides, seen] : find_jumps(*evaluator, method, draw(jumps.mapped()))) {
    fmt::print("{} to {}: {} paths, {} jumps above 1e-6, the worst {:.1e} in cell {}\n",
               status_text(sides.first), status_text(sides.second), seen.paths,
               seen.above_a_millionth, seen.worst, seen.worst_cell);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "relax_sweep: %s\n", error.what());
  return 1;
}
