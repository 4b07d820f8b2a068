#include "radclosure/remote.h"

#include <fmt/format.h>
#include <grpcpp/server_builder.h>

#include <csignal>
#include <future>
#include <thread>

#include "radclosure/v1/closure_service.grpc.pb.h"
#include "tests/support/errors.h"
#include "tests/support/kernel_test.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

using namespace std::chrono_literals;

// Closes cells at rest with E = 3, and returns the last one's Pxx, which is 1.
double last_pressure(const Evaluator& evaluator, std::size_t cells) {
  const std::vector<double> e(cells, 3);
  std::vector<double> pxx(cells);
  Batch batch(cells);
  batch.input("E", e).constant("Fx", 0).constant("Fy", 0).constant("Fz", 0).output("Pxx", pxx);
  evaluator.evaluate(natural("m1"), batch);
  return pxx.back();
}

constexpr std::size_t kOneCall = 10;
constexpr std::size_t kLongStream = 3'000'000;

class RemoteOver : public testing::TestWithParam<std::string> {
 protected:
  ServerProcess& server() { return *server_; }
  void stop_server() { server_.reset(); }
  void restart_server() {
    stop_server();
    server_ = start_server(address_);
  }
  const std::string& address() const { return address_; }

 private:
  ScratchFolder folder_;
  std::unique_ptr<ServerProcess> server_ =
      start_server(GetParam() == "tcp" ? "127.0.0.1:0" : "unix:" + folder_ / "socket");
  std::string address_ = server_->address();
};

INSTANTIATE_TEST_SUITE_P(Socket, RemoteOver, testing::Values("tcp", "unix"),
                         [](const auto& kind) { return kind.param; });

TEST_P(RemoteOver, CarriesOnWithAServerThatWasKilledAndRestarted) {
  const auto remote = open_remote(address());
  for (const std::size_t cells : {kOneCall, kLongStream, kOneCall}) {
    EXPECT_DOUBLE_EQ(last_pressure(*remote, cells), 1);
    restart_server();
  }
}

TEST_P(RemoteOver, NamesAServerThatIsGoneAndFindsItWhenItIsBack) {
  const auto remote = open_remote(address());
  stop_server();
  for (const std::size_t cells : {kOneCall, kLongStream}) {
    EXPECT_TRUE(fails([&] { last_pressure(*remote, cells); }, ErrorCode::kUnavailable,
                      {"no radclosure server answers at", address()}));
  }
  restart_server();
  EXPECT_DOUBLE_EQ(last_pressure(*remote, kOneCall), 1);
}

TEST_P(RemoteOver, GivesUpOnAStalledServerAtTheDeadline) {
  const auto remote = open_remote(address(), {.deadline = 4s, .chunk_bytes = 48 << 20});
  // A busy connection has large windows, so that the next writes can fill the socket.
  for (int call = 0; call < 5; ++call) ASSERT_DOUBLE_EQ(last_pressure(*remote, kLongStream), 1);
  server().signal(SIGSTOP);
  for (const std::size_t cells : {kLongStream, kOneCall}) {
    EXPECT_TRUE(fails([&] { last_pressure(*remote, cells); }, ErrorCode::kDeadlineExceeded,
                      {address(), "deadline of 4 s"}));
  }
  server().signal(SIGCONT);
  EXPECT_DOUBLE_EQ(last_pressure(*remote, kOneCall), 1);
}

TEST_P(RemoteOver, ReportsAServerThatDiesDuringACall) {
  const auto remote = open_remote(address());
  server().signal(SIGSTOP);
  std::future<double> call =
      std::async(std::launch::async, [&] { return last_pressure(*remote, kLongStream); });
  ASSERT_EQ(call.wait_for(200ms), std::future_status::timeout);
  stop_server();
  EXPECT_TRUE(fails([&] { call.get(); }, ErrorCode::kUnavailable, {address()}));
}

TEST(Remote, ADelayInTheCallersOwnThreadCountsAgainstTheDeadline) {
  const auto server = start_server();
  server->signal(SIGSTOP);
  const auto remote = open_remote(server->address(), {.deadline = 2s});
  const auto handler = std::signal(SIGUSR1, [](int /*number*/) { sleep(3); });
  const std::jthread meddler([&server, caller = pthread_self()] {
    std::this_thread::sleep_for(500ms);
    pthread_kill(caller, SIGUSR1);
    std::this_thread::sleep_for(3200ms);
    server->signal(SIGCONT);  // in time for a deadline that had been put off
  });
  EXPECT_TRUE(fails([&] { last_pressure(*remote, kOneCall); }, ErrorCode::kDeadlineExceeded, {}));
  std::signal(SIGUSR1, handler);
}

TEST(Remote, IgnoresProxyVariables) {
  const auto server = start_server();
  const auto no_proxy = start_server();
  const Outcome run = run_shell(fmt::format(
      "no_proxy= http_proxy=http://{0} grpc_proxy=http://{0} '{1}' describe --server {2}",
      no_proxy->address(), built_file("radclosure"), server->address()));
  EXPECT_EQ(run.exit_code, 0) << run.err;
}

TEST(Remote, RefusesOptionsThatCannotWork) {
  EXPECT_TRUE(is_refused([] { open_remote(""); }, {"address is empty"}));
  EXPECT_TRUE(is_refused([] { open_remote("unix:unused", {.deadline = 0s}); }, {"deadline"}));
}

// Answers one cell with a response that `spoil` has changed.
class FaultyService final : public v1::ClosureService::Service {
 public:
  using Spoil = std::function<void(v1::EvaluateResponse&)>;
  explicit FaultyService(Spoil spoil) : spoil_(std::move(spoil)) {}

  grpc::Status EvaluateStream(
      grpc::ServerContext* /*context*/,
      grpc::ServerReaderWriter<v1::EvaluateResponse, v1::EvaluateRequest>* stream) override {
    v1::EvaluateRequest request;
    stream->Read(&request);
    v1::EvaluateResponse response;
    response.set_cells(1);
    response.set_status(std::string(4, 0));
    v1::Column& column = *response.add_outputs();
    column.set_name("Pxx");
    column.set_values(std::string("\0\0\0\0\0\0\0\x40", 8));  // 2.0
    spoil_(response);
    stream->Write(response);
    return grpc::Status::OK;
  }

 private:
  Spoil spoil_;
};

double pressure_from(const FaultyService::Spoil& spoil) {
  FaultyService service(spoil);
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&service)
                          .BuildAndStart();
  return last_pressure(*open_remote(fmt::format("127.0.0.1:{}", port)), 1);
}

TEST(Remote, ReadsAnAnswerWithFieldsThatItDoesNotKnow) {
  const auto extend = [](v1::EvaluateResponse& response) {
    v1::EvaluateResponse::GetReflection()->MutableUnknownFields(&response)->AddVarint(90, 5);
    v1::Column::GetReflection()
        ->MutableUnknownFields(response.mutable_outputs(0))
        ->AddLengthDelimited(91, "later");
  };
  EXPECT_EQ(pressure_from(extend), 2);
}

TEST(Remote, RejectsAnAnswerThatDoesNotFitTheBatch) {
  const std::vector<FaultyService::Spoil> faults = {
      [](auto& r) { r.clear_status(); },
      [](auto& r) { r.set_status(std::string(8, 0)); },
      [](auto& r) { r.mutable_outputs(0)->clear_values(); },
      [](auto& r) { r.mutable_outputs(0)->set_values(std::string(16, 0)); },
  };
  for (std::size_t i = 0; i < faults.size(); ++i) {
    EXPECT_TRUE(fails([&] { pressure_from(faults[i]); }, ErrorCode::kInternal, {})) << i;
  }
  // A client with no catalogue cannot tell this from the answer for a group's name.
  const auto rename = [](auto& r) { r.mutable_outputs(0)->set_name("Pyy"); };
  EXPECT_TRUE(is_refused([&] { pressure_from(rename); }, {"'Pxx'"}));
}

}  // namespace
}  // namespace radclosure::test
