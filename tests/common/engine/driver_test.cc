#include <algorithm>
#include <filesystem>
#include <iterator>

#include "tests/support/errors.h"
#include "tests/support/kernel_test.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

Table part_of(const Table& table, std::size_t first, std::size_t count) {
  Table part;
  for (std::size_t i = first; i < first + count; ++i) {
    part.add(table.row(i));
    part.statuses.back() = table.statuses[i];
  }
  return part;
}

ON_EVERY_TARGET(Driver);

TEST_P(Driver, ACellDoesNotDependOnItsNeighboursOrOnTheBatchsLength) {
  const Table inputs = troubled_states(700, 1);
  for (const Method& method : every_kind_of_method()) {
    const Table whole = evaluate(kernels(), method, every_group(), inputs);
    for (const std::size_t length : {1, 3, 7, 17, 63, 65, 129}) {
      for (std::size_t first = 0; first + length <= inputs.size(); first += length) {
        const Table part =
            evaluate(kernels(), method, every_group(), part_of(inputs, first, length));
        ASSERT_TRUE(identical(part, part_of(whole, first, length))) << first << "+" << length;
      }
    }
  }
}

TEST_P(Driver, AColumnDoesNotDependOnWhatElseIsWanted) {
  const Table inputs = troubled_states(200, 2);
  const Table all = evaluate(kernels(), natural("grad14"), every_group(), inputs);
  for (const auto& [name, values] : all.columns) {
    const Table alone = evaluate(kernels(), natural("grad14"), {name}, inputs);
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      ASSERT_TRUE(all.statuses[i] == kInvalid || alone.columns.at(name)[i] == values[i]) << name;
    }
  }
}

TEST_P(Driver, TakesUnalignedColumnsAndStaysInsideThem) {
  constexpr double kGuard = 12345;
  for (const std::size_t cells : {1, 31, 64, 131}) {
    const Table inputs = troubled_states(cells, 3);
    const Table expected = evaluate(kernels(), natural("grad14"), every_group(), inputs);
    // All columns lie in one array, with one guard after each.
    std::vector<double> memory((inputs.columns.size() + expected.columns.size()) * (cells + 1) + 1,
                               kGuard);
    double* place = memory.data() + 1;
    Batch batch(cells);
    for (const auto& [name, values] : inputs.columns) {
      batch.input(name, {place, cells});
      place = std::copy(values.begin(), values.end(), place) + 1;
    }
    for (const auto& [name, unused] : expected.columns) {
      batch.output(name, {place, cells});
      place += cells + 1;
    }
    kernels().evaluate(natural("grad14"), batch);

    Table got = expected;
    for (const auto& [name, view] : batch.outputs()) {
      got.columns[name].assign(view.data, view.data + cells);
    }
    EXPECT_TRUE(identical(got, expected));
    for (std::size_t i = 0; i < memory.size(); i += cells + 1) ASSERT_EQ(memory[i], kGuard);
  }
}

TEST_P(Driver, AgreesWithTheOneLaneTarget) {
  const Table inputs = physical_states(500, 4);
  const auto one_lane = open_embedded({.simd_target = simd_targets().back()});
  for (const Method& method : every_kind_of_method()) {
    const Table got = evaluate(kernels(), method, every_group(), inputs);
    const Table expected = evaluate(*one_lane, method, every_group(), inputs);
    ASSERT_EQ(got.statuses, expected.statuses);
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      ASSERT_TRUE(agrees(got.row(i), expected.row(i), 1e-10)) << i;
    }
  }
}

TEST(Threads, DoNotChangeABit) {
  const Table inputs = troubled_states(40'001, 5);
  const Method method = natural("grad14");
  const Table expected = evaluate(*open_embedded(), method, every_group(), inputs);
  Table got = room_for(*open_embedded(), method, every_group(), inputs.size());
  const Summary summary = open_embedded({.threads = 0})->evaluate(method, batch_of(inputs, got));
  EXPECT_TRUE(identical(got, expected));
  EXPECT_EQ(summary.not_ok, inputs.size() - std::ranges::count(expected.statuses, kOk));
}

TEST(Threads, AreNotStartedUnlessAskedFor) {
  const auto threads = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  };
  const auto before = threads();
  const auto evaluator = open_embedded();
  evaluate(*evaluator, natural("grad14"), {"flux"}, physical_states(20'000, 6));
  EXPECT_EQ(threads(), before);
}

TEST(Targets, AreChosenByName) {
  EXPECT_EQ(open_embedded()->describe().simd_target, simd_targets().front());
  EXPECT_EQ(simd_targets().back(), "SCALAR");
  EXPECT_TRUE(is_refused([] { open_embedded({.simd_target = "MMX"}); }, {"'MMX'", "SCALAR"}));
}

}  // namespace
}  // namespace radclosure::test
