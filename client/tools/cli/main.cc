#include <fmt/format.h>

#include <cstdio>

#include "client/tools/bench/bench.h"
#include "client/tools/bench/compare.h"
#include "client/tools/cli/commands.h"
#include "client/tools/cli/flags.h"
#include "common/core/refuse.h"

namespace radclosure::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

void add_describe(CLI::App& root) {
  struct Arguments {
    std::string closure;
    std::string units = "cgs";
    Backend backend;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App& app = *root.add_subcommand("describe", "List the closures, columns, units and options");
  app.add_option("--closure", arguments->closure, "Only this closure")->type_name("NAME");
  app.add_option("--units", arguments->units, "cgs (default), si, natural or code")
      ->type_name("NAME");
  arguments->backend.add_flags(app);
  app.callback([arguments] {
    run_describe(*arguments->backend.open(), arguments->closure, arguments->units);
  });
}

void add_bench(CLI::App& root) {
  const auto options = std::make_shared<bench::Options>();
  CLI::App& app =
      *root.add_subcommand("bench", "Measure the kernels and the service on this machine");
  app.add_flag("--json", options->json, "Print one flat JSON object");
  app.add_option("--cells", options->cells, "The size of the batch")
      ->check(CLI::Range(1000, 100'000'000).description(""))
      ->type_name("N")
      ->capture_default_str();
  app.add_option("--only", options->parts, "Run only these parts")
      ->delimiter(',')
      ->check(CLI::IsMember(bench::part_names()));
  add_simd_target(app, options->simd_target);
  app.callback([options] { bench::run(*options); });
}

void add_compare(CLI::App& root) {
  const auto cells = std::make_shared<std::size_t>(500);
  CLI::App& app =
      *root.add_subcommand("compare", "Tabulate each closure's error and cost on exact fields");
  app.add_option("--cells", *cells, "The number of fields in each problem")
      ->check(CLI::Range(1, 100'000).description(""))
      ->type_name("N")
      ->capture_default_str();
  app.callback([cells] { bench::compare(*cells); });
}

int run(int argc, char** argv) {
  CLI::App root("Moment closures for radiation hydrodynamics", "radclosure");
  root.set_version_flag("--version", fmt::format("radclosure {}", version()));
  root.require_subcommand(0, 1);
  add_table_commands(root);
  add_describe(root);
  add_serve(root);
  add_ping(root);
  add_bench(root);
  add_compare(root);
  try {
    root.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return root.exit(error) == 0 ? 0 : kWrongUsage;
  }
  if (root.get_subcommands().empty()) {
    fmt::print(stderr, "{}", root.help());
    return kWrongUsage;
  }
  if (std::fflush(stdout) != 0) refuse("standard output: cannot write it");
  return 0;
}

}  // namespace
}  // namespace radclosure::cli

int main(int argc, char** argv) {
  try {
    return radclosure::cli::run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "radclosure: %s\n", error.what());
    return radclosure::cli::kFailed;
  }
}
