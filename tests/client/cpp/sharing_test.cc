#include <algorithm>
#include <cmath>
#include <csignal>
#include <future>
#include <numbers>
#include <thread>
#include <tuple>

#include "radclosure/remote.h"
#include "tests/support/errors.h"
#include "tests/support/kernel_test.h"
#include "tests/support/programs.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kCells = 70'001;

// Making a state costs more than relaxing it. The period is a prime, so no two chunks are alike.
Table repeated_states() {
  constexpr std::size_t kPeriod = 2003;
  Table table = troubled_states(kPeriod, 5);
  for (auto& [name, values] : table.columns) {
    values.resize(kCells);
    for (std::size_t i = kPeriod; i < kCells; ++i) values[i] = values[i - kPeriod];
  }
  table.statuses.resize(kCells);
  return table;
}

// A relaxation that overwrites its inputs, with its columns in `memory`: as structs, or one after
// another with every second one backwards.
class InPlace {
 public:
  InPlace(std::span<double> memory, const Table& inputs, bool as_structs) : batch_(inputs.size()) {
    const auto next_view = [&](const std::string& name) {
      const std::size_t place = views_.size();
      const std::size_t cells = inputs.size();
      if (as_structs) return views_[name] = {&memory[place], cells, kColumns};
      if (place % 2 == 0) return views_[name] = {&memory[place * cells], cells};
      return views_[name] = {&memory[place * cells + cells - 1], cells, -1};
    };
    for (const auto& [name, values] : inputs.columns) {
      const Strided<double> view = next_view(name);
      for (std::size_t i = 0; i < values.size(); ++i) view[i] = values[i];
      name == "E" || name == "Fx" ? batch_.update(name, view) : batch_.input(name, view);
    }
    statuses_.resize(inputs.size());
    batch_.output("dE", next_view("dE")).constant("dt", 0.5).status(statuses_);
  }

  void run(const Evaluator& evaluator) const {
    evaluator.relax(natural("m1", {{"gas", "fixed"}}), batch_);
  }

  Table result() const {
    Table table;
    table.statuses = statuses_;
    for (const auto& [name, view] : views_) {
      for (std::size_t i = 0; i < view.count; ++i) table.columns[name].push_back(view[i]);
    }
    return table;
  }

  static constexpr std::size_t kColumns = 24;
  static constexpr std::size_t kBytes = kColumns * kCells * sizeof(double);

 private:
  Batch batch_;
  std::map<std::string, Strided<double>> views_;
  std::vector<Status> statuses_;
};

// Every way to give the columns of a small batch, in plain memory or in a region.
class SmallBatch {
 public:
  enum Layout { kConstants, kOneValue, kColumns, kBackwards, kShared, kBlock, kLayouts };
  static constexpr std::size_t kRoom = 16;
  static constexpr std::size_t kBytes = 10 * kRoom * sizeof(double);

  SmallBatch(std::span<double> memory, std::size_t cells, Layout layout, const Cell& inputs,
             const std::string& output)
      : memory_(memory), batch_(cells) {
    std::ranges::fill(memory, -7);
    double* column = memory.data();
    for (const auto& [name, value] : inputs) {
      std::fill_n(column += kRoom, kRoom, value);
      if (layout == kConstants) batch_.constant(name, value);
      if (layout == kOneValue) batch_.input(name, {column, 1});
      if (layout == kColumns) batch_.input(name, {column, cells});
      if (layout == kBackwards) batch_.input(name, {column + kRoom - 1, cells, -3});
      if (layout == kShared) batch_.input(name, {column, cells, 0});
      if (layout == kBlock) batch_.input(name, StridedBlock(column, {1, cells}, {1, 4}));
    }
    if (!output.empty()) batch_.output(output, {memory.data(), cells, layout == kColumns ? 1 : 2});
    batch_.status({statuses_.data(), cells, 2});
  }

  /// All that the call may have written, and all around it.
  auto run(const Evaluator& evaluator, Operation operation) {
    const Summary summary = evaluator.run(operation, natural("m1", {{"gas", "fixed"}}), batch_);
    return std::tuple(std::vector(memory_.begin(), memory_.end()), statuses_, summary.not_ok);
  }

 private:
  std::span<double> memory_;
  std::vector<Status> statuses_ = std::vector<Status>(kRoom, kUnanswered);
  Batch batch_;
};

void expect_small_batches_as_embedded(const Evaluator& remote, std::span<double> memory) {
  const auto embedded = open_embedded();
  const Cell light = {{"E", 3}, {"Fx", 0}, {"Fy", 0}, {"Fz", 0}};
  Cell in_gas = {{"T", 0}, {"chi_a", 2}, {"dt", 1}};
  in_gas.insert(light.begin(), light.end());
  const std::vector<std::tuple<Operation, Cell, std::string, double>> calls = {
      {Operation::kEvaluate, light, "Pxx", 1},
      {Operation::kEvaluate, light, "", -7},
      {Operation::kRelax, in_gas, "E", 1},
      {Operation::kRelax, in_gas, "", -7},
      {Operation::kInitialize, {{"T", 1}}, "E", 8 * std::pow(std::numbers::pi, 5) / 15}};
  for (const auto& [operation, inputs, output, result] : calls) {
    for (const std::size_t cells : {0, 1, 2, 3}) {
      for (int layout = 0; layout < SmallBatch::kLayouts; ++layout) {
        SCOPED_TRACE(testing::Message()
                     << cells << " cells of " << output << ", layout " << layout);
        const auto run = [&, what = operation, given = inputs,
                          wanted = output](const Evaluator& on) {
          return SmallBatch(memory, cells, SmallBatch::Layout(layout), given, wanted).run(on, what);
        };
        const auto got = run(remote);
        EXPECT_NEAR(memory[0] / (cells > 0 ? result : -7), 1, 1e-14);
        EXPECT_EQ(got, run(*embedded));
      }
    }
  }
}

TEST(SmallBatches, AreAsEmbeddedByEveryWay) {
  const ScratchFolder folder;
  const auto on_tcp = start_server();
  const auto on_unix = start_server("unix:" + folder / "socket");
  std::vector<double> plain(SmallBatch::kBytes / sizeof(double));
  for (const std::size_t chunk_bytes : {0, 1 << 20}) {
    for (const auto& [server, shares] :
         {std::pair(on_tcp.get(), false), {on_unix.get(), false}, {on_unix.get(), true}}) {
      const auto remote =
          open_remote(server->address(), {.chunk_bytes = chunk_bytes, .shared_memory = shares});
      expect_small_batches_as_embedded(*remote, plain);
      if (!shares) continue;
      const std::unique_ptr<Region> region = remote->allocate(SmallBatch::kBytes);
      expect_small_batches_as_embedded(*remote, region->doubles());
      EXPECT_TRUE(region->is_shared());
    }
  }
}

TEST(SmallBatches, AreAsEmbeddedInAFallback) {
  const ScratchFolder folder;
  RemoteOptions options;
  options.fallback = open_embedded();
  std::vector<double> plain(SmallBatch::kBytes / sizeof(double));
  expect_small_batches_as_embedded(*open_remote("unix:" + folder / "none", options), plain);
}

class Sharing : public testing::Test {
 protected:
  Sharing() {
    const std::unique_ptr<Region> plain = open_embedded()->allocate(InPlace::kBytes);
    const InPlace work(plain->doubles(), inputs, false);
    work.run(*open_embedded());
    expected = work.result();
  }

  std::unique_ptr<ServerProcess> start(const std::vector<std::string>& flags = {}) const {
    return start_server(address, flags);
  }

  // NOLINTBEGIN(misc-non-private-member-variables-in-classes): the tests' own
  const ScratchFolder folder;
  const std::string address = "unix:" + folder / "socket";
  const Table inputs = repeated_states();
  Table expected;
  // NOLINTEND(misc-non-private-member-variables-in-classes)
};

TEST_F(Sharing, GivesTheEmbeddedBitsInTheRegionAndOutsideIt) {
  const auto server = start();
  const auto remote = open_remote(address);
  const std::unique_ptr<Region> region = remote->allocate(InPlace::kBytes);
  std::vector<double> outside(region->doubles().size());
  for (const std::span<double> memory : {region->doubles(), std::span(outside)}) {
    for (const bool as_structs : {false, true}) {
      const InPlace work(memory, inputs, as_structs);
      work.run(*remote);
      EXPECT_TRUE(identical(work.result(), expected));
    }
  }
  EXPECT_TRUE(region->is_shared());
}

TEST_F(Sharing, ThreadsMayUseOneRegionAtOnce) {
  const auto server = start();
  const auto remote = open_remote(address);
  const std::unique_ptr<Region> region = remote->allocate(3 * InPlace::kBytes);
  const auto use_part = [&](std::size_t part) {
    const InPlace work(region->doubles().subspan(part * InPlace::kBytes / 8), inputs, false);
    work.run(*remote);
    return work.result();
  };
  std::array parts = {std::async(std::launch::async, use_part, 0),
                      std::async(std::launch::async, use_part, 1),
                      std::async(std::launch::async, use_part, 2)};
  for (auto& part : parts) EXPECT_TRUE(identical(part.get(), expected));
}

TEST_F(Sharing, TheRegionOutlivesItsServerAndItsEvaluator) {
  auto server = start();
  auto remote = open_remote(address);
  const std::unique_ptr<Region> region = remote->allocate(InPlace::kBytes);
  const InPlace work(region->doubles(), inputs, false);
  server.reset();
  server = start();
  work.run(*remote);
  EXPECT_FALSE(region->is_shared());
  EXPECT_TRUE(remote->allocate(8)->is_shared());
  remote.reset();
  EXPECT_TRUE(identical(work.result(), expected));
}

TEST_F(Sharing, AServerThatWakesLateCannotWriteToTheRegion) {
  const auto server = start();
  const auto remote = open_remote(address, {.stall = 2s, .fallback = open_embedded()});
  const std::unique_ptr<Region> region = remote->allocate(InPlace::kBytes);
  ASSERT_TRUE(region->is_shared());
  const InPlace work(region->doubles(), inputs, false);
  server->signal(SIGSTOP);
  work.run(*remote);
  EXPECT_TRUE(identical(work.result(), expected));

  std::ranges::fill(region->doubles(), 7);
  server->signal(SIGCONT);
  server->signal(SIGTERM);
  server->wait();
  EXPECT_TRUE(std::ranges::all_of(region->doubles(), [](double value) { return value == 7; }));
}

TEST_F(Sharing, AServerWithNoRoomForRegionsTakesMessages) {
  const auto server = start({"--max-shared", "0"});
  const auto remote = open_remote(address);
  const std::unique_ptr<Region> region = remote->allocate(InPlace::kBytes);
  EXPECT_FALSE(region->is_shared());
  const InPlace work(region->doubles(), inputs, true);
  work.run(*remote);
  EXPECT_TRUE(identical(work.result(), expected));
  EXPECT_THROW(remote->allocate(-1), std::bad_alloc);
}

TEST_F(Sharing, AfterAFailureEachCellIsDoneOrMarkedAndUntouched) {
  const auto server = start();
  const auto remote = open_remote(address, {.deadline = 2s, .chunk_bytes = 1});
  std::vector<double> memory(InPlace::kBytes / 8);
  const InPlace work(memory, inputs, false);
  const Table before = work.result();
  remote->describe();
  const std::jthread stopper([&] {
    std::this_thread::sleep_for(100ms);
    server->signal(SIGSTOP);
  });
  EXPECT_TRUE(fails([&] { work.run(*remote); }, ErrorCode::kDeadlineExceeded, {"2 s"}));

  Table after = work.result();
  EXPECT_EQ(after.statuses.back(), kUnanswered);
  for (std::size_t i = 0; i < kCells; ++i) {
    if (after.statuses[i] != kUnanswered) continue;
    expected.statuses[i] = kUnanswered;
    for (auto& [name, values] : expected.columns) values[i] = before.columns.at(name)[i];
  }
  EXPECT_TRUE(identical(after, expected));
}

}  // namespace
}  // namespace radclosure::test
