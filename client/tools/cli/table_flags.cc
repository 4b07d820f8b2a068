#include <cmath>
#include <functional>

#include "client/tools/cli/commands.h"
#include "client/tools/cli/flags.h"
#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::cli {
namespace {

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
  add("coordinates", "NAME", "For --want geometry: cartesian (default), spherical or cylindrical");
  add("components", "NAME", "With a metric: contravariant (default) or covariant");
  add("sets", "A,B", "Sets of fields on one gas, with columns like A.E and options like A.emits");
  add("emits", "BAND", "What the gas emits into a set: all (default), none or energies LOW:HIGH");
  add("multiplicity", "NUMBER", "A factor on a set's states (default 1)");
  add("lepton", "NUMBER", "A set's lepton number: 1, -1 or 0 (default)");
  add("number", "yes|no", "For the closures from E and F: whether they carry N (default no)");
  add("statistics", "NAME", "photon (default), fermion or classical");
  add("scale", "NAME", "For grad14: blend (default), grey, spectral or number");
  add("frame", "NAME", "For Grad's closures: eckart, landau, third, lab, or a number");
  add("solver", "NAME", "For Grad's closures: fastest (default) or general");
  add("eddington-factor", "NAME", "For fluid-frame: minerbo (default), m1 or kershaw");
  add("opacity", "A,B", "The processes: columns (default), or others from describe");
  add("psi", "NUMBER", "Absorption is chi_a (energy/kT)^psi (default 0)");
  add("bin-edges", "E0,E1", "For --opacity bins: the energies between chi_a_0, chi_a_1 and so on");
  add("spectrum-model", "NAME", "For grad14 and grad5: positive, polynomial or auto (default)");
  add("expand-at", "NAME", "Fit the polynomial at the scale of the gas or of the radiation");
}

// The parser parts a list at every comma, even that in cons[...,3].
std::vector<std::string> with_whole_subscripts(const std::vector<std::string>& pieces) {
  std::vector<std::string> items;
  bool is_open = false;
  for (const std::string& piece : pieces) {
    if (is_open && piece.find_first_not_of("0123456789:.] ") == std::string::npos) {
      items.back().append(",").append(piece);
    } else {
      items.push_back(piece);
    }
    is_open = items.back().find('[') != std::string::npos && !items.back().ends_with(']');
  }
  return items;
}

struct TableArguments {
  EvalCommand command;
  Backend backend;
  std::map<std::string, std::string> constants;
  std::map<std::string, std::string> named_options;
  std::optional<std::string> output_group;
  std::string decimal;
  std::vector<std::string> renamed;
  std::vector<std::string> groups;
  std::string columns;

  void read_names() {
    for (const std::string& pair : with_whole_subscripts(renamed)) {
      const std::size_t equals = pair.find('=');
      if (equals == std::string::npos ||
          !command.renamed.emplace(pair.substr(0, equals), pair.substr(equals + 1)).second) {
        throw CLI::ValidationError("--map", "give NAME=COLUMN, and each name once");
      }
    }
    command.kept = with_whole_subscripts(command.kept);
    if (!groups.empty()) {
      command.source.group = groups.front();
      command.source.other_groups.assign(groups.begin() + 1, groups.end());
    }
    if (!columns.empty()) {
      for (const std::string_view name : split(columns, ','))
        command.source.columns.emplace_back(name);
    }
  }

  void run() {
    read_names();
    for (const auto& [name, value] : named_options) {
      const bool has_spectrum_file = name == "spectrum" && !command.spectrum_file.empty();
      if (has_spectrum_file || !command.method.options.emplace(name, value).second) {
        throw CLI::ValidationError(
            "--option", fmt::format("{} is also given by --{}; give it once", quote(name), name));
      }
    }
    for (const auto& [name, text] : constants) {
      const std::optional<double> value = parse_number(text);
      if (!value) throw CLI::ValidationError("--set", quote(text) + " is not a number like -1.5e3");
      command.constants[name] = *value;
    }
    command.destination.group = output_group.value_or(command.source.group);
    command.has_output_group = output_group.has_value();
    const ConnectOptions& options = backend.options();
    command.opacity_tables = options.embedded.opacity_tables;
    command.credentials = {options.remote.token_file, options.remote.tls_ca,
                           options.remote.tls_cert, options.remote.tls_key};
    if (!decimal.empty()) command.source.decimal_mark = decimal == "comma" ? ',' : '.';
    run_eval(*backend.open(), command);
  }
};

void add_file_flags(CLI::App& app, TableArguments& arguments) {
  EvalCommand& command = arguments.command;
  app.add_option("IN", command.source.path, "A text table, an HDF5 file, or - for standard input")
      ->required();
  app.add_option(
         "-o,--output", command.destination.path,
         "The result: HDF5 if it is so or is named *.h5, else CSV (default: standard output)")
      ->type_name("OUT");
  app.add_option("--map", arguments.renamed,
                 "Read an input from a column of another name, or in HDF5 from /gas/T or cons[3]")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("NAME=COLUMN");
  add_pairs(app, "--set", "NAME=VALUE", arguments.constants,
            "Give an input one value in every cell")
      ->delimiter(',');
  app.add_option("--keep", command.kept, "Copy these columns to the output")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("A,B");
  app.add_option("--dims", command.dimensions,
                 "Fill in what symmetry fixes: 1 (about x) or 2 (even in z)")
      ->check(CLI::Range(1, 3).description(""))
      ->type_name("N");
  app.add_flag(
      "--flux-over-c", command.flux_over_c,
      "The input and output hold F/c, and likewise each moment with an odd number of indices");
  app.add_option("--columns", arguments.columns, "Name each column of a text table with no header")
      ->type_name("A,B");
  app.add_option("--decimal", arguments.decimal, "The decimal mark (default: as the numbers show)")
      ->check(CLI::IsMember({"point", "comma"}));
  app.add_option("--group", arguments.groups,
                 "The HDF5 group with the columns (default /); may be repeated")
      ->allow_extra_args(false)
      ->type_name("PATH");
  app.add_option(
         "--ghost-zones", command.source.ghost_zones,
         "Leave out this many cells at each end of HDF5's axes: one number, or one for each")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::Range(0, 1'000'000).description(""))
      ->type_name("N");
  app.add_option("--output-group", arguments.output_group,
                 "The HDF5 group for the results (default: the first --group)")
      ->type_name("PATH");
  app.add_flag("--float32", command.destination.float32, "Write HDF5 results in single precision");
}

// The flags that eval and relax share. The command lives as long as the application.
EvalCommand& add_table_flags(CLI::App& app, const std::string& outputs) {
  const auto arguments = std::make_shared<TableArguments>();
  EvalCommand& command = arguments->command;
  add_file_flags(app, *arguments);
  app.add_option("--want", command.wanted, "Output columns or groups: " + outputs)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("A,B");
  add_method_flags(app, command.method);
  add_pairs(app, "--option", "NAME=VALUE", arguments->named_options,
            "Any option of the closure that describe lists, or SET.NAME=VALUE; may be repeated");
  app.add_option("--spectrum", command.spectrum_file,
                 "For --opacity spectrum: a table with the columns energy and chi_a")
      ->type_name("FILE");
  arguments->backend.add_flags(app);
  app.callback([arguments] { arguments->run(); });
  return command;
}

void add_eval(CLI::App& root) {
  add_table_flags(*root.add_subcommand("eval", "Evaluate a closure for each row of a table"),
                  "flux (default), extinction, geometry, speeds, ...");
}

void add_relax(CLI::App& root) {
  CLI::App& app =
      *root.add_subcommand("relax", "Take an implicit source step for each row of a table");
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
  add("gas-variables", "NAME",
      "primitive (default) for rho, v and T, or conserved for D, M and tau");
  add("gamma", "NUMBER", "The gas's adiabatic index (default 5/3)");
  add("cv-power", "NUMBER", "cv varies as this power of T (default 0)");
  add("reduced-c", "FRACTION", "The reduced speed of light, over c (default 1)");
  add("tolerance", "NUMBER", "The relative error at which the step may stop (default 1e-11)");
  add("baryon-mass", "NUMBER",
      "With leptons: rho over the baryons' density (default: atomic mass)");
}

}  // namespace

void add_table_commands(CLI::App& root) {
  add_eval(root);
  add_relax(root);
}

}  // namespace radclosure::cli
