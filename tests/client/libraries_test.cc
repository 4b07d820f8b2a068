#include "tests/support/errors.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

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
