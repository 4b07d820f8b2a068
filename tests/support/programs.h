#pragma once

#include <memory>
#include <string>
#include <vector>

#include "client/tools/bench/server_process.h"
#include "tests/support/table.h"

namespace radclosure::test {

using bench::ScratchFolder;
using bench::ServerProcess;

/// A path in the source tree, or in the build tree.
std::string source_file(const std::string& path);
std::string built_file(const std::string& path);

std::string read_file(const std::string& path);
void write_file(const std::string& path, const std::string& text);

struct Outcome {
  int exit_code;
  std::string out;
  std::string err;
};

/// Runs a line in the shell, with `input` as its standard input.
Outcome run_shell(const std::string& line, const std::string& input = "");
/// The same for the built `radclosure`.
Outcome run_radclosure(const std::string& arguments, const std::string& input = "");

/// The built `radclosure serve`, by default on a free port of loopback.
std::unique_ptr<ServerProcess> start_server(const std::string& listen = "127.0.0.1:0",
                                            std::vector<std::string> flags = {});

using TextRow = std::map<std::string, std::string>;

/// Plain CSV, without its # lines. This is independent of the command's reader.
std::vector<TextRow> parse_csv(const std::string& text);
/// The columns whose names start with `prefix`, without it. Those with no number are left out.
Cell numbers_in(const TextRow& row, const std::string& prefix = "");
std::string as_csv(const Table& table);

}  // namespace radclosure::test
