#pragma once

#include <optional>
#include <string>
#include <vector>

#include "radclosure/evaluator.h"
#include "server/server.h"

namespace radclosure::cli {

// The subcommands. Each throws if it fails.

/// eval, or relax.
struct EvalCommand {
  Operation operation = Operation::kEvaluate;
  std::string input;
  std::string output = "-";
  Method method;
  std::vector<std::string> wanted = {"flux"};
  /// For a table with no column dt.
  std::optional<double> dt;
};

/// The option "spectrum", from a table with the columns energy and chi_a.
std::string read_spectrum(const std::string& path);

void run_eval(const Evaluator& evaluator, const EvalCommand& command);

/// Prints one closure, or all if `closure` is empty, with units in the system `units`.
void run_describe(const Evaluator& evaluator, const std::string& closure, const std::string& units);

struct ServeCommand {
  server::ServerOptions options;
  std::string address_file;
  std::string log_level = "info";
};

/// Serves until SIGTERM or SIGINT.
void run_serve(const ServeCommand& command);

}  // namespace radclosure::cli
