// Many threads on both sides of one server in this process. ThreadSanitizer runs these too.
#include <spdlog/sinks/null_sink.h>

#include <future>

#include "radclosure/remote.h"
#include "server/server.h"
#include "tests/support/errors.h"
#include "tests/support/kernel_test.h"
#include "tests/support/programs.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

std::unique_ptr<server::Server> serve(const std::string& listen) {
  server::ServerOptions options;
  options.listen = listen;
  options.limits.memory_bytes = 2 * server::kMebibyte;  // so that clients have to back off
  return std::make_unique<server::Server>(
      options,
      std::make_shared<spdlog::logger>("", std::make_shared<spdlog::sinks::null_sink_mt>()));
}

TEST(Concurrency, ThreadsShareEvaluatorsWhileAServerComesAndGoes) {
  const ScratchFolder folder;
  const auto steady = serve("127.0.0.1:0");
  auto fickle = serve("unix:" + folder / "socket");
  const std::string fickle_address = fickle->address();
  const auto remote =
      open_remote(steady->address() + "," + fickle_address, {.chunk_bytes = 100'000});
  const auto embedded = open_embedded();

  const auto work = [&](unsigned thread) {
    const Table inputs = troubled_states(1 + 2000 * thread, thread);
    for (unsigned round = 0; round < 20; ++round) {
      // The general solver's chunks are slow enough to take turns.
      const Method method = natural("grad14", {{"frame", round % 10 == 0 ? "lab" : "third"},
                                               {"psi", std::to_string(round % 3)}});
      EXPECT_TRUE(identical(evaluate(*remote, method, {"flux"}, inputs),
                            evaluate(*embedded, method, {"flux"}, inputs)));
      EXPECT_TRUE(is_refused([&] { remote->plan({"none"}, {}); }, {"'none'"}));
    }
  };
  std::vector<std::future<void>> threads;
  for (unsigned thread = 0; thread < 4; ++thread) {
    threads.push_back(std::async(std::launch::async, work, thread));
  }
  while (threads.back().wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    fickle.reset();
    fickle = serve(fickle_address);
  }
  for (std::future<void>& thread : threads) thread.get();
}

}  // namespace
}  // namespace radclosure::test
