#include <csignal>
#include <filesystem>
#include <thread>

#include "radclosure/remote.h"
#include "tests/server/plain_client.h"
#include "tests/support/errors.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

namespace fs = std::filesystem;

// The server removes its address file as it begins to stop.
void begin_to_stop(const ServerProcess& server) {
  server.signal(SIGTERM);
  while (fs::exists(server.address_file())) std::this_thread::yield();
}

class Stopping : public testing::TestWithParam<std::string> {
 protected:
  std::unique_ptr<ServerProcess> start(const std::string& grace) const {
    return start_server(GetParam() == "tcp" ? "127.0.0.1:0" : "unix:" + socket(),
                        {"--grace", grace});
  }
  std::string socket() const { return folder_ / "socket"; }

 private:
  ScratchFolder folder_;
};

INSTANTIATE_TEST_SUITE_P(Socket, Stopping, testing::Values("tcp", "unix"),
                         [](const auto& kind) { return kind.param; });

TEST_P(Stopping, FinishesTheCallsUnderWayAndTakesNoMore) {
  const auto server = start("1000");
  const Stream stream(plain_channel(server->address()));
  ASSERT_DOUBLE_EQ(stream.pressure(3), 1);
  begin_to_stop(*server);
  while (!fails([&] { open_remote(server->address())->describe(); }, ErrorCode::kUnavailable, {})) {
  }
  std::this_thread::sleep_for(
      std::chrono::milliseconds(500));  // past the time that idle clients get

  EXPECT_DOUBLE_EQ(stream.pressure(6), 2);
  stream.ends->WritesDone();
  EXPECT_TRUE(stream.ends->Finish().ok());
  EXPECT_EQ(server->wait(), 0);
  EXPECT_FALSE(fs::exists(socket()));
}

TEST_P(Stopping, DoesNotWaitOutTheGraceForAnIdleClient) {
  const auto server = start("1000");
  const auto idle = open_remote(server->address());
  idle->describe();
  server->signal(SIGINT);
  EXPECT_EQ(server->wait(), 0);
}

TEST_P(Stopping, CancelsACallThatOutlastsTheGrace) {
  const auto server = start("0.1");
  const Stream stream(plain_channel(server->address()));
  ASSERT_DOUBLE_EQ(stream.pressure(3), 1);
  server->signal(SIGTERM);
  EXPECT_EQ(server->wait(), 0);
  EXPECT_FALSE(stream.ends->Finish().ok());
}

TEST_P(Stopping, IsImmediateAtASecondSignal) {
  const auto server = start("1000");
  const Stream stream(plain_channel(server->address()));
  ASSERT_DOUBLE_EQ(stream.pressure(3), 1);
  begin_to_stop(*server);
  server->signal(SIGTERM);
  EXPECT_EQ(server->wait(), 128 + SIGTERM);
}

void expect_no_start(const std::string& listen, const std::vector<std::string>& phrases) {
  const Outcome run = run_radclosure("serve --listen '" + listen + "'");
  EXPECT_EQ(run.exit_code, 1) << listen;
  EXPECT_TRUE(mentions(run.err, phrases));
}

TEST(Starting, LeavesAnAddressInUseToItsOwner) {
  const ScratchFolder folder;
  for (const std::string& listen : {std::string("127.0.0.1:0"), "unix:" + folder / "socket"}) {
    const auto owner = start_server(listen);
    expect_no_start(owner->address(), {"cannot listen on", "in use"});
    EXPECT_EQ(open_remote(owner->address())->describe().version, version());
  }
}

TEST(Starting, DoesNotReplaceAFileWithItsSocket) {
  const ScratchFolder folder;
  write_file(folder / "results", "a week of work");
  expect_no_start("unix:" + folder / "results", {"cannot listen on"});
  EXPECT_EQ(read_file(folder / "results"), "a week of work");
}

TEST(Starting, NamesTheFormsOfAnAddress) {
  for (const char* wrong : {"", "5000", "127.0.0.1", "127.0.0.1:70000", "unix:"}) {
    expect_no_start(wrong, {"HOST:PORT", "unix:PATH"});
  }
}

TEST(Starting, KeepsAUnixSocketToItsOwner) {
  const ScratchFolder folder;
  const auto server = start_server("unix:" + folder / "socket");
  EXPECT_EQ(fs::status(folder / "socket").permissions(),
            fs::perms::owner_read | fs::perms::owner_write);
}

}  // namespace
}  // namespace radclosure::test
