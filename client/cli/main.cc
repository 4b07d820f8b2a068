#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>
#include <functional>
#include <optional>

#include "client/bench/bench.h"
#include "client/bench/compare.h"
#include "client/cli/commands.h"
#include "common/core/refuse.h"
#include "radclosure/radclosure.h"

namespace radclosure::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

void add_seconds(CLI::App& app, const std::string& flag, std::chrono::duration<double>& time,
                 const std::string& help) {
  static constexpr double kLongest = 1e9;
  app.add_option_function<double>(
         flag,
         [&time, flag](double seconds) {
           if (!(seconds >= 0 && seconds <= kLongest)) {
             throw CLI::ValidationError(flag, fmt::format("give 0 to {} seconds", kLongest));
           }
           time = std::chrono::duration<double>(seconds);
         },
         fmt::format("{} (default {})", help, time.count()))
      ->type_name("SECONDS");
}

void add_opacity_tables(CLI::App& app, std::map<std::string, std::string>& tables) {
  app.add_option_function<std::vector<std::string>>(
         "--opacity-table",
         [&tables](const std::vector<std::string>& pairs) {
           for (const std::string& pair : pairs) {
             const std::size_t equals = pair.find('=');
             if (equals == std::string::npos ||
                 !tables.emplace(pair.substr(0, equals), pair.substr(equals + 1)).second) {
               throw CLI::ValidationError("--opacity-table", "give NAME=FILE, and each name once");
             }
           }
         },
         "Load mean opacities, for --opacity table:NAME; may be repeated")
      ->allow_extra_args(false)
      ->type_name("NAME=FILE");
}

void add_simd_target(CLI::App& app, std::string& target) {
  app.add_option("--simd", target, "The kernels' instruction set (default: the best)")
      ->type_name("TARGET");
}

// Where the work is done.
class Backend {
 public:
  void add_flags(CLI::App& app) {
    CLI::Option* server =
        app.add_option("--server", address_, "HOST:PORT or unix:PATH (default: in this process)")
            ->type_name("ADDRESS");
    add_seconds(app, "--deadline", options_.remote.deadline,
                "The time for each call to the server");
    add_simd_target(app, options_.embedded.simd_target);
    add_opacity_tables(app, options_.embedded.opacity_tables);
    server->excludes("--simd", "--opacity-table");
  }

  std::unique_ptr<Evaluator> open() const {
    if (address_ && address_->empty()) {
      fmt::print(stderr, "radclosure: note: --server is empty, so the work is done in-process\n");
    }
    return connect(address_.value_or(""), options_);
  }

 private:
  std::optional<std::string> address_;
  ConnectOptions options_;
};

// The evaluator checks the values, so a newer server's work with this client.
void add_option_flag(CLI::App& app, Method& method, const std::string& name, const char* type,
                     const char* help) {
  app.add_option_function<std::string>(
         "--" + name, [&method, name](const std::string& value) { method.options[name] = value; },
         help)
      ->type_name(type);
}

void add_method_flags(CLI::App& app, Method& method) {
  app.add_option("--closure", method.closure, "grad14 (default), m1, or another from describe")
      ->type_name("NAME");
  const auto add = std::bind_front(add_option_flag, std::ref(app), std::ref(method));
  add("units", "NAME", "cgs (default), si, natural or code");
  add("unit-length", "CM", "Code units as four scales: of length,");
  add("unit-time", "S", "of time,");
  add("unit-mass", "G", "of mass,");
  add("unit-temperature", "K", "and of temperature");
  add("light-speed", "NUMBER", "Code units as two constants: c,");
  add("radiation-constant", "NUMBER", "and a in E = a T^4");
  add("statistics", "NAME", "photon (default), fermion or classical");
  add("scale", "NAME", "For grad14: blend (default), grey, spectral or number");
  add("frame", "NAME", "For Grad's closures: eckart, landau, third, lab, or a number");
  add("solver", "NAME", "For Grad's closures: fastest (default) or general");
  add("eddington-factor", "NAME", "For fluid-frame: minerbo (default), m1 or kershaw");
  add("opacity", "A,B", "The processes: columns (default), or others from describe");
  app.add_option_function<std::string>(
         "--spectrum",
         [&method](const std::string& path) { method.options["spectrum"] = read_spectrum(path); },
         "For --opacity spectrum: a CSV table with the columns energy and chi_a")
      ->type_name("FILE");
  add("psi", "NUMBER", "Absorption is chi_a (energy/kT)^psi (default 0)");
  add("expand-at", "NAME", "Fit the spectrum at the scale of the gas or of the radiation");
}

// The flags that eval and relax share. The command lives as long as the application.
EvalCommand& add_table_flags(CLI::App& app, const std::string& outputs) {
  struct Arguments {
    EvalCommand command;
    Backend backend;
  };
  const auto arguments = std::make_shared<Arguments>();
  EvalCommand& command = arguments->command;
  app.add_option("IN", command.input, "The table, or - for standard input")->required();
  app.add_option("-o,--output", command.output, "The result (default: standard output)")
      ->type_name("OUT");
  app.add_option("--want", command.wanted, "Output columns or groups: " + outputs)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("A,B");
  add_method_flags(app, command.method);
  arguments->backend.add_flags(app);
  app.callback([arguments] { run_eval(*arguments->backend.open(), arguments->command); });
  return command;
}

void add_eval(CLI::App& root) {
  add_table_flags(*root.add_subcommand("eval", "Evaluate a closure for each row of a CSV table"),
                  "flux (default), extinction, speeds, ...");
}

void add_relax(CLI::App& root) {
  CLI::App& app =
      *root.add_subcommand("relax", "Take an implicit source step for each row of a CSV table");
  EvalCommand& command = add_table_flags(app, "state,gas,exchange (default), or those of eval");
  command.operation = Operation::kRelax;
  command.wanted = {"state", "gas", "exchange"};
  app.add_option_function<double>(
         "--dt",
         [&command](double dt) {
           if (!(dt >= 0 && std::isfinite(dt)))
             throw CLI::ValidationError("--dt", "give a finite time, 0 or more");
           command.dt = dt;
         },
         "The length of the step, unless the table has a column dt")
      ->type_name("DT");
  const auto add = std::bind_front(add_option_flag, std::ref(app), std::ref(command.method));
  add("gas", "NAME", "free (default), fixed-velocity or fixed");
  add("gamma", "NUMBER", "The gas's adiabatic index (default 5/3)");
  add("cv-power", "NUMBER", "cv varies as this power of T (default 0)");
  add("reduced-c", "FRACTION", "The reduced speed of light, over c (default 1)");
}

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

void add_serve(CLI::App& root) {
  const auto command = std::make_shared<ServeCommand>();
  CLI::App& app = *root.add_subcommand("serve", "Serve closures over gRPC until SIGTERM or SIGINT");
  app.add_option("--listen", command->options.listen,
                 "HOST:PORT or unix:PATH; port 0 picks a free one")
      ->type_name("ADDRESS")
      ->capture_default_str();
  app.add_option("--address-file", command->address_file,
                 "Write the address here once it is served")
      ->type_name("FILE");
  app.add_option("--threads", command->options.engine.threads,
                 "Worker threads (default and most: the cores that the process may use)")
      ->check(CLI::Range(1, 65536).description(""))
      ->type_name("N");
  add_seconds(app, "--grace", command->options.grace,
              "The time for calls to finish after a signal");
  add_simd_target(app, command->options.engine.simd_target);
  add_opacity_tables(app, command->options.engine.opacity_tables);
  app.add_option("--log-level", command->log_level, "What is logged to standard error")
      ->check(CLI::IsMember({"debug", "info", "warning", "error", "off"}))
      ->capture_default_str();
  app.callback([command] { run_serve(*command); });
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
  add_eval(root);
  add_relax(root);
  add_describe(root);
  add_serve(root);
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
