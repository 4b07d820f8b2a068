#include <cstdlib>
#include <set>
#include <thread>

#include "client/cpp/addresses.h"
#include "client/tools/cli/flags.h"
#include "common/core/refuse.h"

namespace radclosure::cli {
namespace {

using Clock = std::chrono::steady_clock;

struct Ping {
  std::string address;
  ConnectOptions options = ConnectOptions().set("deadline", "5").set("fallback", "off");
  std::chrono::duration<double> wait = {};
  std::size_t at_least = 1;
};

// A line of the report. Unlike a health check, this proves that the server lets this client in.
std::string ask(const std::string& address, const ConnectOptions& options) {
  const Clock::time_point start = Clock::now();
  const Description description = connect(address, options)->describe();
  const std::chrono::duration<double, std::milli> time = Clock::now() - start;
  return fmt::format("{}: radclosure {}, {} kernels, {:.1f} ms", address, description.version,
                     description.simd_target, time.count());
}

void run_ping(const Ping& ping) {
  const remote::Addresses addresses(ping.address);
  const auto end = Clock::now() + ping.wait;
  std::set<std::string> serving;
  while (true) {
    std::vector<std::string> all = addresses.in_folders();
    all.insert(all.end(), addresses.fixed.begin(), addresses.fixed.end());
    std::vector<std::string> faults;
    for (const std::string& address : all) {
      if (serving.contains(address)) continue;
      try {
        fmt::print("{}\n", ask(address, ping.options));
        serving.insert(address);
      } catch (const Error& error) {
        if (error.code() == ErrorCode::kInvalidArgument) throw;
        faults.emplace_back(error.what());
      }
    }
    const bool is_enough = serving.size() >= ping.at_least;
    if (is_enough || Clock::now() >= end) {
      for (const std::string& fault : faults) fmt::print(stderr, "{}\n", fault);
      if (is_enough) return;
      refuse("{} of the {} wanted servers answered at {}", serving.size(), ping.at_least,
             quote(ping.address));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

}  // namespace

void add_ping(CLI::App& root) {
  const auto ping = std::make_shared<Ping>();
  CLI::App& app = *root.add_subcommand("ping", "Ask each server, and succeed if enough answer");
  app.add_option("--server,server", ping->address, "HOST:PORT, unix:PATH, a folder, or a list")
      ->envname("RADCLOSURE_SERVER")
      ->required()
      ->type_name("ADDRESS");
  app.add_option("--at-least", ping->at_least, "How many are enough")
      ->check(CLI::Range(1, 1'000'000).description(""))
      ->type_name("N")
      ->capture_default_str();
  add_seconds(app, "--wait", ping->wait, "The time to go on asking");
  add_remote_flags(app, ping->options);
  app.get_option("--deadline")->description("The time for each server to answer (default 5)");
  app.callback([ping] { run_ping(*ping); });
}

}  // namespace radclosure::cli
