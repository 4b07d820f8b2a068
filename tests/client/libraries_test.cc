#include "tests/support/errors.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

TEST(Example, PrintsTheSameInProcessAndRemotely) {
  const auto server = start_server();
  for (const std::string& address : {std::string(), server->address()}) {
    const Outcome run = run_shell("'" + built_file("client/radclosure_example") + "' " + address);
    // Levermore's (3 + 4f²)/(5 + 2√(4 − 3f²)) is 0.464816 at f = 1/2.
    EXPECT_EQ(run.out, "1 ok\n0.464816 ok\n1 repaired\n");
    EXPECT_EQ(run.err, "");
  }
}

std::string symbols_of(const std::string& program) {
  return run_shell("nm --demangle '" + built_file("tests/" + program) + "'").out;
}

TEST(Libraries, TheEmbeddedOneLinksNoGrpc) {
  const std::string symbols = symbols_of("kernel_tests");
  EXPECT_TRUE(mentions(symbols, {"radclosure::open_embedded"}));
  EXPECT_FALSE(mentions(symbols, {"grpc"}));
  EXPECT_FALSE(mentions(symbols, {"protobuf"}));
}

TEST(Libraries, TheRemoteOneHoldsNoPhysics) {
  const std::string symbols = symbols_of("remote_only");
  EXPECT_TRUE(mentions(symbols, {"radclosure::open_remote"}));
  EXPECT_FALSE(mentions(symbols, {"grad14"}));
  EXPECT_FALSE(mentions(symbols, {"hwy"}));
}

}  // namespace
}  // namespace radclosure::test
