// An evaluator remembers the batches that it has run. None of that may show in a result.
#include <cfenv>
#include <future>

#include "tests/support/errors.h"
#include "tests/support/kernel_test.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

// A beam along x, whose Pxx is E.
Batch beam_batch(Strided<const double> e, Strided<double> pxx) {
  Batch batch(pxx.count);
  return batch.input("E", e).input("Fx", e).constant("Fy", 0).constant("Fz", 0).output("Pxx", pxx);
}

TEST(Reuse, MoreRequestsThanAreRememberedTakeTurns) {
  const auto evaluator = open_embedded();
  for (const std::uint64_t seed : {1, 2}) {
    const Table inputs = troubled_states(70, seed);
    for (const Method& method : every_kind_of_method()) {
      for (const std::string& group : every_group()) {
        const Table expected = evaluate(*open_embedded(), method, {group}, inputs);
        evaluate(*evaluator, method, {group}, troubled_states(100, 3));
        ASSERT_TRUE(identical(evaluate(*evaluator, method, {group}, inputs), expected));
      }
    }
  }
}

TEST(Reuse, AStepDoesNotDependOnTheOneBefore) {
  const auto evaluator = open_embedded();
  for (const std::string closure : {"m1", "grad14"}) {
    const Method method = natural(closure, {{"gas", "fixed"}});
    for (const std::size_t cells : {100, 3, 70, 1}) {
      Table inputs = troubled_states(cells, cells);
      inputs.columns["dt"].assign(cells, 0.5);
      ASSERT_TRUE(
          identical(relax(*evaluator, method, inputs), relax(*open_embedded(), method, inputs)));
    }
  }
}

TEST(Reuse, NoticesEveryChangeOfABatchOrItsMethod) {
  const auto evaluator = open_embedded();
  std::vector<double> e = {1, 2}, pxx(2), pyy(2, -1);
  Method method = natural("m1");
  Batch batch = beam_batch(e, pxx);
  evaluator->evaluate(method, batch);
  evaluator->evaluate(method, batch.output("Pyy", pyy));
  EXPECT_NEAR(pyy[1], 0, 1e-14);
  method.options["units"] = "cgs";  // in which this flux is nearly none
  evaluator->evaluate(method, batch);
  EXPECT_NEAR(pyy[1], 2.0 / 3, 1e-14);

  const auto refuses = [&](const Batch& wrong, const std::string& phrase) {
    return is_refused([&] { evaluator->evaluate(method, wrong); }, {phrase});
  };
  evaluator->evaluate(method, beam_batch(e, pxx));
  EXPECT_TRUE(refuses(beam_batch({nullptr, 2}, pxx), "null pointer"));
  EXPECT_TRUE(refuses(beam_batch({e.data(), 3}, pxx), "has 3 values"));
  EXPECT_TRUE(refuses(beam_batch(e, {pxx.data(), 2, 0}), "stride 0"));
  EXPECT_TRUE(refuses(beam_batch(e, pxx).status({nullptr, 2}), "'status' is a null"));
  EXPECT_TRUE(refuses(Batch(2).input("E<Fx<Fy<Fz", e).output("Pxx", pxx), "is unknown"));
  EXPECT_TRUE(is_refused([&] { evaluator->relax(method, beam_batch(e, pxx)); }, {"missing"}));
}

TEST(Reuse, ThreadsShareOneConstBatch) {
  const auto evaluator = open_embedded();
  const Table inputs = troubled_states(300, 4);
  Batch batch(inputs.size());
  for (const auto& [name, values] : inputs.columns) batch.input(name, values);
  const std::size_t expected = open_embedded()->evaluate(natural("grad14"), batch).not_ok;
  ASSERT_GT(expected, 0);
  std::vector<std::future<void>> threads(4);
  for (auto& thread : threads) {
    thread = std::async(std::launch::async, [&] {
      for (int call = 0; call < 200; ++call) {
        ASSERT_EQ(evaluator->evaluate(natural("grad14"), batch).not_ok, expected);
      }
    });
  }
}

TEST(Reuse, LeavesTheHostsFlagsAsTheyWere) {
  const auto evaluator = open_embedded();
  const Table inputs = troubled_states(100, 5);
  for (const Method& method : every_kind_of_method()) {
    Table outputs = room_for(*evaluator, method, every_group(), inputs.size());
    const Batch batch = batch_of(inputs, outputs);
    for (const int flags : {0, FE_UNDERFLOW, 0}) {
      std::feclearexcept(FE_ALL_EXCEPT);
      std::feraiseexcept(flags);
      const int before = std::fetestexcept(FE_ALL_EXCEPT);
      open_embedded()->evaluate(method, batch);
      evaluator->evaluate(method, batch);
      EXPECT_EQ(std::fetestexcept(FE_ALL_EXCEPT), before);
    }
  }
}

TEST(Shift, MovesArraysButNotWhatAllCellsShare) {
  const auto evaluator = open_embedded();
  const std::vector<double> e = {1, -1, 2, -1, 3, -1, 4, -1};
  const std::vector<double> zero = {0, 9, 9};
  std::vector<double> pxx(4);
  std::vector<Status> statuses(4, kFailed);
  Batch batch(2);
  batch.input("E", {e.data(), 2, 2}).input("Fx", {e.data(), 2, 2}).constant("Fy", 0);
  batch.input("Fz", {zero.data(), 1}).output("Pxx", {&pxx[3], 2, -1}).status({statuses.data(), 2});
  evaluator->evaluate(natural("m1"), batch);
  evaluator->evaluate(natural("m1"), batch.shift(2, 2, 2));
  for (std::size_t i = 0; i < 4; ++i) EXPECT_NEAR(pxx[3 - i], e[2 * i], 1e-14);
  EXPECT_EQ(statuses, std::vector<Status>(4, kOk));
}

TEST(Shift, KeepsAnUpdateInPlace) {
  std::vector<double> e = {2, 4, 6}, de = {0, 7};
  Batch batch(1);
  batch.update("E", {e.data(), 1}).output("dE", {de.data(), 1});
  for (const char* name : {"Fx", "Fy", "Fz", "T"}) batch.constant(name, 0);
  batch.constant("chi_a", 1).constant("dt", 1);
  open_embedded()->relax(natural("m1", {{"gas", "fixed"}}), batch.shift(2, 0));
  EXPECT_EQ(e[0], 2);
  EXPECT_NEAR(e[2], 3, 1e-14);
  EXPECT_NEAR(de[0], 3, 1e-14);
  EXPECT_EQ(de[1], 7);
}

TEST(Shift, CrossesPencilsAlongTheSecondAxis) {
  const std::vector<double> e = {1, 2, 3, 4, 5, 6};
  std::vector<double> pxx(2);
  const StridedBlock pencil(e.data(), {1, 2}, {1, 3});
  Batch batch(2);
  batch.input("E", pencil).input("Fx", pencil).constant("Fy", 0).constant("Fz", 0);
  open_embedded()->evaluate(natural("m1"), batch.output("Pxx", pxx).shift(1, 0));
  EXPECT_NEAR(pxx[0], 2, 1e-14);
  EXPECT_NEAR(pxx[1], 5, 1e-14);
}

}  // namespace
}  // namespace radclosure::test
