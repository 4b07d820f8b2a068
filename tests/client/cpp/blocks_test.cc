// Blocks inside ghost zones give the bits of plain columns, by every way to an evaluator.
#include <algorithm>

#include "radclosure/radclosure.h"
#include "tests/support/errors.h"
#include "tests/support/kernel_test.h"
#include "tests/support/programs.h"
#include "tests/support/states.h"

namespace radclosure::test {
namespace {

using Extents = std::array<std::size_t, 3>;
constexpr double kGhost = 12345;

template <class T, class Visit>
void for_each_cell(const StridedBlock<T>& block, const Visit& visit) {
  const auto [sx, sy, sz] = block.strides;
  std::size_t cell = 0;
  for (int k = 0; k < static_cast<int>(block.extents[2]); ++k) {
    for (int j = 0; j < static_cast<int>(block.extents[1]); ++j) {
      for (int i = 0; i < static_cast<int>(block.extents[0]); ++i) {
        visit(block.data[i * sx + j * sy + k * sz], cell++);
      }
    }
  }
}

// Hands out blocks with one layer of ghost cells, in each of several layouts in turn.
template <class T>
class GhostedGrid {
 public:
  GhostedGrid(std::span<T> memory, Extents extents) : memory_(memory), extents_(extents) {
    std::ranges::fill(memory, kGhost);
  }

  static std::size_t room_for(Extents n) { return 2 * (n[0] + 2) * (n[1] + 2) * (n[2] + 2); }

  StridedBlock<T> next() {
    T* const start = &memory_[taken_ * room_for(extents_)];
    const auto along = [&](int axis) { return static_cast<std::ptrdiff_t>(extents_[axis]); };
    const std::ptrdiff_t row = along(0) + 2;
    const std::ptrdiff_t plane = row * (along(1) + 2);
    const std::ptrdiff_t column = along(2) + 2;
    const std::array<std::array<std::ptrdiff_t, 3>, 6> layouts = {{
        {1, row, plane},
        {2, 2 * row, 2 * plane},
        {column * (along(1) + 2), column, 1},
        {1, -row, plane},
        {1, along(0), plane},
        {1, along(0), along(0) * along(1)},
    }};
    const std::array<std::ptrdiff_t, 3> strides = layouts[taken_++ % layouts.size()];
    return {start + strides[0] + (strides[1] < 0 ? along(1) * row : strides[1]) + strides[2],
            extents_, strides};
  }

  /// Takes a block's values out, and leaves ghosts.
  static std::vector<T> take(const StridedBlock<T>& block) {
    std::vector<T> values;
    for_each_cell(block, [&](T& cell, auto) { values.push_back(std::exchange(cell, kGhost)); });
    return values;
  }
  bool has_only_ghosts() const {
    return std::ranges::count(memory_, kGhost) == std::ssize(memory_);
  }

 private:
  std::span<T> memory_;
  Extents extents_;
  std::size_t taken_ = 0;
};

class Blocks : public testing::TestWithParam<std::string> {
 protected:
  Blocks() {
    const std::string& way = GetParam();
    if (way == "tcp") server_ = start_server();
    if (way == "unix") server_ = start_server("unix:" + folder_ / "socket");
    ConnectOptions options;
    options.set("chunk-bytes", "30000").set("threads", way == "threads" ? "2" : "1");
    std::string address = server_ ? server_->address() : kEmbedded;
    if (way == "fallback") {
      address = "unix:" + folder_ / "nobody";
      options.set("fallback", "on").set("deadline", "0.05");
    }
    evaluator_ = connect(address, options);
  }

  const Evaluator& evaluator() const { return *evaluator_; }

  // Outputs overwrite the inputs of their names.
  void expect_as_columns(Operation operation, const Method& method,
                         const std::vector<std::string>& wanted, Extents extents) const {
    const std::size_t cells = extents[0] * extents[1] * extents[2];
    Table inputs = troubled_states(cells, 1);
    inputs.columns["dt"].assign(cells, 0.5);
    Table expected = room_for(*open_embedded(), method, wanted, cells, operation);
    open_embedded()->run(operation, method, batch_of(inputs, expected));

    const std::size_t room = GhostedGrid<double>::room_for(extents);
    const std::unique_ptr<Region> region = evaluator_->allocate(
        (inputs.columns.size() + expected.columns.size()) * room * sizeof(double));
    ASSERT_EQ(region->is_shared(), GetParam() == "unix");
    GhostedGrid<double> grid(region->doubles(), extents);
    std::vector<Status> status_memory(room);
    GhostedGrid<Status> status_grid(status_memory, extents);
    const StridedBlock<Status> statuses = status_grid.next();

    Batch batch(cells);
    std::map<std::string, StridedBlock<double>> blocks;
    for (const auto& column : inputs.columns) {
      const StridedBlock<double>& block = blocks.emplace(column.first, grid.next()).first->second;
      for_each_cell(block, [&](double& cell, std::size_t i) { cell = column.second[i]; });
      expected.columns.contains(column.first) ? batch.update(column.first, block)
                                              : batch.input(column.first, block);
    }
    for (const auto& [name, values] : expected.columns) {
      if (blocks.contains(name)) continue;
      batch.output(name, blocks.emplace(name, grid.next()).first->second);
    }
    evaluator_->run(operation, method, batch.status(statuses));

    Table got;
    got.statuses = GhostedGrid<Status>::take(statuses);
    for (const auto& [name, block] : blocks) got.columns[name] = GhostedGrid<double>::take(block);
    expected.columns.merge(inputs.columns);
    EXPECT_TRUE(identical(got, expected)) << extents[0];
    EXPECT_TRUE(grid.has_only_ghosts() && status_grid.has_only_ghosts());
  }

 private:
  ScratchFolder folder_;
  std::unique_ptr<ServerProcess> server_;
  std::unique_ptr<Evaluator> evaluator_;
};

INSTANTIATE_TEST_SUITE_P(Through, Blocks,
                         testing::Values("embedded", "threads", "tcp", "unix", "fallback"),
                         [](const auto& way) { return way.param; });

TEST_P(Blocks, GiveTheBitsOfPlainColumnsAndLeaveGhostsAlone) {
  for (const Extents extents : {Extents{13, 9, 7}, {150, 3, 2}, {1, 5, 4}, {8, 1, 3}, {1, 1, 1}}) {
    expect_as_columns(Operation::kEvaluate, natural("grad14"), {"state", "flux"}, extents);
    expect_as_columns(Operation::kRelax, natural("m1", {{"gas", "fixed"}}), {"state", "exchange"},
                      extents);
  }
}

TEST_P(Blocks, RepeatAnInputAlongAnAxisOfStrideZero) {
  const std::vector<double> by_row = {3, 6};
  std::vector<double> pxx(6);
  Batch batch(6);
  batch.input("E", StridedBlock(by_row.data(), {3, 2}, {0, 1})).output("Pxx", pxx);
  evaluator().evaluate(natural("m1"), batch.constant("Fx", 0).constant("Fy", 0).constant("Fz", 0));
  for (std::size_t i = 0; i < 6; ++i) EXPECT_NEAR(pxx[i], by_row[i / 3] / 3, 1e-14);
}

TEST_P(Blocks, AreRefusedUnlessEachCellHasItsOwnPlace) {
  std::vector<double> memory(100);
  const auto refuses = [&](const StridedBlock<double>& block, const std::string& phrase) {
    Batch batch(12);
    for (const char* name : {"E", "Fx", "Fy", "Fz"}) batch.constant(name, 1);
    return is_refused([&] { evaluator().evaluate(natural("m1"), batch.output("Pxx", block)); },
                      {"'Pxx'", phrase});
  };
  EXPECT_TRUE(refuses({memory.data(), {4, 4}, {1, 6}}, "room for 16"));
  EXPECT_TRUE(refuses({memory.data(), {4, 3, 0}, {1, 6, 0}}, "room for 0"));
  EXPECT_TRUE(refuses({memory.data(), {4, (std::size_t{1} << 62U) + 3}, {1, 6}}, "room for"));
  EXPECT_TRUE(refuses({memory.data(), {4, 3}, {1, 3}}, "overlap"));
  EXPECT_TRUE(refuses({memory.data(), {2, 3, 2}, {1, 4, -9}}, "overlap"));
  EXPECT_TRUE(refuses({memory.data(), {4, 3}, {0, 1}}, "overlap"));
  EXPECT_TRUE(refuses({nullptr, {4, 3}, {1, 6}}, "null pointer"));
  EXPECT_EQ(memory, std::vector<double>(100));
}

}  // namespace
}  // namespace radclosure::test
