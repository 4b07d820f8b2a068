#include <algorithm>
#include <csignal>
#include <future>
#include <thread>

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
