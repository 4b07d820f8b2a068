// A batch that is used again does not allocate. This program counts every request to the heap.
#include <radclosure.h>

#include <cstdlib>

#include "tests/support/kernel_test.h"
#include "tests/support/states.h"

namespace {
thread_local std::size_t allocations = 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier,readability-*): glibc's names
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);

void* malloc(size_t bytes) noexcept {
  ++allocations;
  return __libc_malloc(bytes);
}
void* calloc(size_t count, size_t bytes) noexcept {
  ++allocations;
  return __libc_calloc(count, bytes);
}
void* realloc(void* old, size_t bytes) noexcept {
  ++allocations;
  return __libc_realloc(old, bytes);
}
void* aligned_alloc(size_t alignment, size_t bytes) noexcept {
  ++allocations;
  return __libc_memalign(alignment, bytes);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-*)

namespace radclosure::test {
namespace {

template <class Work>
std::size_t allocations_in(const Work& work) {
  const std::size_t before = allocations;
  work();
  return allocations - before;
}

// Enough for the driver to look ahead, and to end in part of a vector.
constexpr std::size_t kPencil = 131;

struct Request {
  Request(const std::string& closure, Operation what)
      : method(natural(closure, {{"gas", "fixed"}})),
        operation(what),
        outputs(room_for(*open_embedded(), method,
                         {"state", what == Operation::kRelax ? "exchange" : "flux"}, kPencil,
                         what)) {
    inputs.columns["dt"].assign(inputs.size(), 0.5);
  }

  Method method;
  Operation operation;
  Table inputs = physical_states(2 * kPencil, 1);
  Table outputs;
};

std::vector<Request> every_request() {
  return {{"m1", Operation::kEvaluate},
          {"m1", Operation::kRelax},
          {"grad14", Operation::kEvaluate},
          {"grad14", Operation::kRelax}};
}

TEST(Allocations, NoneInCppWhileBatchesTakeTurns) {
  const auto evaluator = open_embedded();
  std::vector<Request> requests = every_request();
  std::vector<Batch> batches;
  for (Request& request : requests) {
    Batch& batch = batches.emplace_back(kPencil).status(request.outputs.statuses);
    for (auto& [name, values] : request.inputs.columns) batch.input(name, {values.data(), kPencil});
    for (auto& [name, values] : request.outputs.columns) batch.output(name, values);
  }
  const auto run_all = [&](std::ptrdiff_t by) {
    for (std::size_t i = 0; i < batches.size(); ++i) {
      evaluator->run(requests[i].operation, requests[i].method, batches[i].shift(by, 0));
    }
  };
  EXPECT_GT(allocations_in([&] { run_all(0); }), 0);
  EXPECT_EQ(allocations_in([&] { run_all(kPencil); }), 0);
  batches = std::vector<Batch>(batches);
  EXPECT_EQ(allocations_in([&] { run_all(0); }), 0) << "an equal batch";
}

TEST(Allocations, NoneInCWhenPointersAreSetAgain) {
  radclosure_evaluator* evaluator = nullptr;
  ASSERT_EQ(radclosure_connect("embedded", nullptr, &evaluator), RADCLOSURE_OK);
  for (Request& request : every_request()) {
    radclosure_batch* const batch = radclosure_batch_create(kPencil);
    radclosure_batch_set_closure(batch, request.method.closure.c_str());
    for (const auto& [name, value] : request.method.options) {
      radclosure_batch_set_option(batch, name.c_str(), value.c_str());
    }
    const auto run_from = [&](std::size_t first) {
      for (auto& [name, values] : request.inputs.columns) {
        radclosure_batch_set_input(batch, name.c_str(), &values[first], 1);
      }
      for (auto& [name, values] : request.outputs.columns) {
        radclosure_batch_set_output(batch, name.c_str(), values.data(), 1);
      }
      radclosure_batch_set_constant(batch, "dt", 0.25);
      radclosure_batch_shift(batch, 1, 0, 0);
      EXPECT_EQ(radclosure_run(evaluator, static_cast<int>(request.operation), batch, nullptr), 0);
    };
    EXPECT_GT(allocations_in([&] { run_from(0); }), 0);
    EXPECT_EQ(allocations_in([&] { run_from(kPencil - 1); }), 0) << request.method.closure;
    radclosure_batch_destroy(batch);
  }
  radclosure_close(evaluator);
}

}  // namespace
}  // namespace radclosure::test
