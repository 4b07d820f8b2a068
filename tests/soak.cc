// Loads one server on loopback with many client processes, and checks every cell of every answer.
//   soak [CLIENTS [SECONDS]]
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <thread>

#include "radclosure/remote.h"
#include "tests/support/kernel_test.h"
#include "tests/support/programs.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr std::size_t kCells = 4096;
constexpr std::size_t kMostCalls = 1 << 20;
constexpr int kMemoryReadings = 10;

// In memory that the parent reads.
struct Record {
  std::size_t calls;
  std::array<float, kMostCalls> milliseconds;
};

// Each client has cells of its own, so that it would notice another's answer.
int be_client(const std::string& address, int number, Seconds time, Record& record) try {
  const Method method = natural("grad14");
  const Table inputs = troubled_states(kCells, number);
  const Table expected = evaluate(*open_embedded(), method, {"flux"}, inputs);
  Table outputs = expected;
  const Batch batch = batch_of(inputs, outputs);
  const auto remote = open_remote(address);
  for (const auto end = Clock::now() + time; Clock::now() < end && record.calls < kMostCalls;) {
    for (auto& [name, values] : outputs.columns) std::ranges::fill(values, -1);
    std::ranges::fill(outputs.statuses, kUnanswered);
    const Clock::time_point start = Clock::now();
    remote->evaluate(method, batch);
    record.milliseconds[record.calls++] =
        static_cast<float>(1e3 * Seconds(Clock::now() - start).count());
    if (!identical(outputs, expected)) throw std::runtime_error("a wrong answer");
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "client %d: %s\n", number, error.what());
  return 1;
}

void report_latency(std::span<const Record> records) {
  std::vector<float> times;
  std::size_t fewest = kMostCalls;
  for (const Record& record : records) {
    std::copy_n(record.milliseconds.begin(), record.calls, std::back_inserter(times));
    fewest = std::min(fewest, record.calls);
  }
  std::ranges::sort(times);
  fmt::print("{} calls of {} cells, and at least {} from each client\n", times.size(), kCells,
             fewest);
  fmt::print("latency in ms: median {:.1f}, 99th percentile {:.1f}, most {:.1f}\n",
             times.at(times.size() / 2), times.at(times.size() * 99 / 100), times.back());
}

int soak(int clients, Seconds time) {
  const auto server = start_server();
  void* const shared = mmap(nullptr, clients * sizeof(Record), PROT_READ | PROT_WRITE,
                            MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  const std::span<Record> records(static_cast<Record*>(shared), clients);
  std::vector<pid_t> children;
  for (int i = 0; i < clients; ++i) {
    children.push_back(fork());
    if (children.back() == 0) _exit(be_client(server->address(), i, time, records[i]));
  }
  std::vector<double> peaks;
  for (int i = 0; i < kMemoryReadings; ++i) {
    std::this_thread::sleep_for(time / kMemoryReadings);
    peaks.push_back(server->peak_megabytes());
  }
  const auto failed = std::ranges::count_if(children, [](pid_t child) {
    int status = 0;
    return child < 0 || waitpid(child, &status, 0) < 0 || status != 0;
  });
  report_latency(records);
  fmt::print("the server's peak memory in MB, at each tenth: {:.0f}\n", fmt::join(peaks, " "));
  fmt::print("{} of {} clients had a wrong or lost cell\n", failed, clients);
  return failed == 0 ? 0 : 1;
}

}  // namespace
}  // namespace radclosure::test

int main(int argc, char** argv) try {
  const std::chrono::duration<double> time(argc > 2 ? std::stod(argv[2]) : 300);
  return radclosure::test::soak(argc > 1 ? std::stoi(argv[1]) : 64, time);
} catch (const std::exception& error) {
  std::fprintf(stderr, "soak: %s\n", error.what());
  return 1;
}
