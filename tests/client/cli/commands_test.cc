#include <fmt/format.h>

#include <regex>

#include "tests/support/errors.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

TEST(Command, HasHelpAndAVersion) {
  EXPECT_EQ(run_radclosure("--version").out, fmt::format("radclosure {}\n", version()));
  EXPECT_TRUE(mentions(run_radclosure("--help").out, {"eval", "serve", "describe", "bench"}));
  EXPECT_TRUE(mentions(run_radclosure("serve --help").out, {"127.0.0.1:20911"}));
}

TEST(Command, ExitsWithTwoForWrongUsage) {
  for (const char* wrong : {"", "close", "eval", "eval - --colour red", "serve --threads 0"}) {
    const Outcome run = run_radclosure(wrong);
    EXPECT_EQ(run.exit_code, 2) << wrong;
    EXPECT_NE(run.err, "");
  }
}

TEST(Command, TakesANegativeNumberAsAValue) {
  EXPECT_TRUE(mentions(run_radclosure("eval - --psi -2.5").err, {"'psi' is -2.5", "diverges"}));
}

TEST(Command, TakesAnyOptionByItsName) {
  const std::string sample = " '" + source_file("deploy/sample.csv") + "' ";
  const std::string step =
      "relax" + sample + "--set T=1,chi_a=1,vx=0,vy=0,vz=0 --dt 1 --gas fixed --want flux ";
  for (const std::string& command : {"eval" + sample, step}) {
    const Outcome flags = run_radclosure(command + "--units natural --scale grey");
    ASSERT_EQ(flags.exit_code, 0) << flags.err;
    const std::string named = command + "--option units=natural";
    EXPECT_EQ(run_radclosure(named + " --option scale=grey").out, flags.out);
    EXPECT_NE(run_radclosure(named).out, flags.out);
  }
  EXPECT_TRUE(mentions(run_radclosure("eval" + sample + "--option colour=red").err, {"'colour'"}));
}

TEST(Command, RefusesAnOptionThatIsGivenTwice) {
  for (const char* twice :
       {"--psi 1 --option psi=1", "--option gas=free --gas fixed", "--option psi=1 --option psi=2",
        "--spectrum file --option spectrum=1:1"}) {
    const Outcome run = run_radclosure(std::string("relax - ") + twice);
    EXPECT_EQ(run.exit_code, 2) << twice;
    EXPECT_TRUE(mentions(run.err, {"--option", "once"}));
  }
}

TEST(Command, DescribesTheSameWithAndWithoutAServer) {
  const Outcome here = run_radclosure("describe --units si");
  EXPECT_TRUE(mentions(here.out, {"grad14", "chan14", "m1", "--scale blend|grey|spectral|number",
                                  "Fx Fy Fz [J m^-2 s^-1]", "repaired"}));
  const auto server = start_server();
  EXPECT_EQ(run_radclosure("describe --units si --server " + server->address()).out, here.out);
}

TEST(Command, CompareTabulatesEveryClosure) {
  const Outcome run = run_radclosure("compare --cells 3");
  EXPECT_TRUE(mentions(
      run.out, {"| two beams |", "| `grad55` |", "| `fld-bruenn` |", "| `number`, `eckart` |"}))
      << run.err;
  EXPECT_FALSE(mentions(run.out, {"nan"}));
}

TEST(Command, BenchPrintsOneFlatObject) {
  const Outcome run = run_radclosure("bench --json --cells 5000");
  const std::string entry = R"("\w+": \d+\.\d+)";
  EXPECT_TRUE(std::regex_match(run.out, std::regex("\\{" + entry + "(, " + entry + ")*\\}\n")))
      << run.out << run.err;
  EXPECT_TRUE(
      mentions(run.out, {"grad14_vs_copy", "simd_speedup", "thread_speedup", "stream_vs_socket",
                         "server_peak_mb", "m1_vs_copy", "extinction_vs_flux", "relax_vs_flux",
                         "shm_vs_embedded", "small_call_vs_socket", "inlined_m1_vs_textbook",
                         "grad14_16_vs_grad14", "sets_tcp_vs_embedded"}));
}

}  // namespace
}  // namespace radclosure::test
