#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <sstream>

#include "radclosure/embedded.h"
#include "tests/support/errors.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

std::vector<std::string> case_names() {
  std::vector<std::string> names;
  for (const auto& file : std::filesystem::directory_iterator(source_file("tests/cases"))) {
    if (file.path().extension() == ".csv") names.push_back(file.path().stem());
  }
  std::sort(names.begin(), names.end());
  return names;
}

// The rest of a line "# name: value".
std::string next_setting(std::istream& lines) {
  std::string line;
  std::getline(lines, line);
  return line.substr(line.find(':') + 1);
}

void expect_physical_fluxes(const Cell& got, double energy) {
  for (const auto& [name, value] : got) EXPECT_TRUE(std::isfinite(value)) << name;
  EXPECT_NEAR(got.at("Pxx") + got.at("Pyy") + got.at("Pzz"), energy, 1e-9 * energy);
  EXPECT_GE(std::min({got.at("Pxx"), got.at("Pyy"), got.at("Pzz")}), -1e-9 * energy);
}

void expect_row(const TextRow& expected, const TextRow& got, double tolerance) {
  const Cell references = numbers_in(expected, "ref_");
  if (!references.empty() || !expected.contains("ref_status")) {
    EXPECT_TRUE(agrees(numbers_in(got), references, tolerance));
  }
  const std::string& status = got.at("status");
  if (!expected.contains("ref_status")) {
    EXPECT_EQ(status, "ok");
    return;
  }
  const std::string& wanted = expected.at("ref_status");
  if (wanted != "any") {
    EXPECT_TRUE(mentions(status, {wanted}));
  }
  if (wanted == "invalid") return;
  expect_physical_fluxes(numbers_in(got), std::max(numbers_in(expected).at("E"), 0.0));
}

class Cases : public testing::TestWithParam<std::string> {
 protected:
  // Returns the table that the command printed.
  static std::string expect_to_pass(const std::string& more_flags) {
    const std::string text = read_file(source_file("tests/cases/" + GetParam() + ".csv"));
    std::istringstream lines(text);
    const std::string flags = next_setting(lines);
    const double tolerance = std::stod(next_setting(lines));

    const Outcome run = run_radclosure(fmt::format("eval - {} {}", flags, more_flags), text);
    const std::vector<TextRow> cases = parse_csv(text);
    const std::vector<TextRow> results = parse_csv(run.out);
    EXPECT_EQ(run.exit_code, 0) << run.err;
    EXPECT_FALSE(cases.empty());
    EXPECT_EQ(results.size(), cases.size());
    for (std::size_t i = 0; i < std::min(cases.size(), results.size()); ++i) {
      SCOPED_TRACE(fmt::format("row {} with {}", i + 1, more_flags));
      expect_row(cases[i], results[i], tolerance);
    }
    return run.out;
  }
};

INSTANTIATE_TEST_SUITE_P(Reference, Cases, testing::ValuesIn(case_names()), [](const auto& file) {
  std::string name = file.param;
  std::replace(name.begin(), name.end(), '-', 'm');
  std::replace(name.begin(), name.end(), '.', '_');
  return name;
});

TEST_P(Cases, PassOnEveryTarget) {
  for (const std::string& target : simd_targets()) expect_to_pass("--simd " + target);
}

TEST_P(Cases, PassThroughAServerWithTheSameDigits) {
  const auto server = start_server();
  EXPECT_EQ(expect_to_pass("--server " + server->address()), expect_to_pass(""));
}

}  // namespace
}  // namespace radclosure::test
