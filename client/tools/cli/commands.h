#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/tools/files/table.h"
#include "radclosure/evaluator.h"
#include "server/server.h"

namespace radclosure::cli {

// The subcommands. Each throws if it fails.

/// eval, or relax.
struct EvalCommand {
  Operation operation = Operation::kEvaluate;
  files::Source source;
  files::Destination destination;
  Method method;
  std::vector<std::string> wanted = {"flux"};
  /// A table for the option "spectrum".
  std::string spectrum_file;
  /// For a table with no column dt.
  std::optional<double> dt;
  /// The file's names for inputs, and inputs that are the same in every cell.
  std::map<std::string, std::string> renamed;
  std::map<std::string, double> constants;
  std::vector<std::string> kept;
  int dimensions = 3;
  /// The input and the output hold F/c.
  bool flux_over_c = false;
  bool has_output_group = false;
  /// The other files that the command reads.
  std::map<std::string, std::string> opacity_tables;
  std::vector<std::string> credentials;
};

void run_eval(const Evaluator& evaluator, EvalCommand command);

/// Prints one closure, or all if `closure` is empty, with units in the system `units`.
void run_describe(const Evaluator& evaluator, const std::string& closure, const std::string& units);

struct ServeCommand {
  server::ServerOptions options;
  std::string address_file;
  std::string log_level = "info";
  std::string log_format = "text";
};

/// Serves until SIGTERM or SIGINT.
void run_serve(const ServeCommand& command);

}  // namespace radclosure::cli
