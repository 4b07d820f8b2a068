// Relaxes seeded cells over the whole range of the implicit step, and reports the worst errors.
//   relax_sweep CELLS [CLOSURE [OPTION=VALUE ...]]
#include <fmt/format.h>

#include <chrono>

#include "tests/support/kernel_test.h"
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
  const int order = method.closure == "grad55" ? 4 : method.closure == "grad30" ? 3 : 2;
  const Table before = sweep_cells(std::stoul(words[0]), 4, {}, order);
  const auto evaluator = open_embedded();
  const auto start = std::chrono::steady_clock::now();
  const Table after = relax(*evaluator, method, before);
  const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;

  const Audit found = audit(*evaluator, method, before, after);
  for (const auto& [status, count] : found.statuses)
    fmt::print("{} {}, ", count, status_text(status));
  fmt::print("{} unphysical; {:.1f} us a cell\n", found.unphysical,
             time.count() / static_cast<double>(before.size()));
  fmt::print("worst errors: light {:.1e}, gas {:.1e}, rest mass {:.1e}, backward Euler {:.1e}\n",
             found.light.error, found.gas.error, found.rest_mass.error, found.backward_euler.error);
} catch (const std::exception& error) {
  std::fprintf(stderr, "relax_sweep: %s\n", error.what());
  return 1;
}
