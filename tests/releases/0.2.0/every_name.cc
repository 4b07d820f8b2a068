// Uses each name that this release added to the C++ headers, but for cell.h.
#include <radclosure/radclosure.h>

#include <array>
#include <cmath>
#include <cstdio>

namespace {

using namespace radclosure;

static_assert(kOutsideRange == 512);

void require(bool holds, int line = __builtin_LINE()) {
  if (!holds) throw Error(ErrorCode::kInternal, "line " + std::to_string(line));
}

void use_description(const Evaluator& evaluator) {
  require(ColumnInfo{"a", "b", {}, "c", 1.0, "d", {"e"}, true} ==
          ColumnInfo{.name = "a",
                     .meaning = "b",
                     .units = {},
                     .group = "c",
                     .default_value = 1.0,
                     .optional_set = "d",
                     .fluxes = {"e"},
                     .takes_c_squared = true});
  const RangeInfo range = {"a", "b", 1, 2};
  require(range == RangeInfo{.name = "a", .unit = "b", .lowest = 1, .highest = 2});
  const TableInfo table = {"a", "b", {range}};
  require(table == TableInfo{.name = "a", .summary = "b", .ranges = {range}});
  require(Description{"a", "b", {}, {}, {}, {"c"}, {table}}.tables.front() == table);
  require(evaluator.describe().tables.empty());
  const ColumnInfo flux = evaluator.plan({"m1"}, {"flux"}).inputs.at(1);
  require(flux.fluxes == std::vector<std::string>{"Pxx", "Pxy", "Pxz"} && flux.takes_c_squared);
}

// A grid of 4 by 4 cells, of which the inner 2 by 2 are closed.
void use_blocks(const Evaluator& evaluator) {
  std::array<double, 16> energy = {}, pressure = {};
  const std::array<double, 16> zeros = {};
  std::array<Status, 16> statuses = {};
  energy.fill(3);
  energy[10] = -1;
  const StridedBlock inner(&energy[5], {2, 2}, {1, 4});
  require(inner.data == &energy[5] && inner.extents[2] == 1 && inner.strides[1] == 4);

  Batch batch(4);
  batch.update("E", inner).input("Fx", StridedBlock(&zeros[5], inner.extents, inner.strides));
  batch.constant("Fy", 0).constant("Fz", 0);
  batch.output("Pxx", StridedBlock(&pressure[5], {2, 2}, {1, 4}));
  batch.status(StridedBlock(&statuses[5], {2, 2}, {1, 4}));
  const auto is_closed = [&](int cell) { return std::abs(pressure[cell] - 1) < 1e-14; };
  require(evaluator.evaluate({"m1"}, batch).not_ok == 1);
  require(is_closed(9) && pressure[7] == 0 && energy[10] == 0 && statuses[10] == kRepaired);

  require(evaluator.evaluate({"m1"}, batch.shift(1, 1, 1).shift(0, 0)).not_ok == 0);
  require(is_closed(7) && is_closed(11) && statuses[10] == kOk);
}

}  // namespace

int main() try {
  const auto evaluator = radclosure::connect(radclosure::kEmbedded);
  use_description(*evaluator);
  use_blocks(*evaluator);
  std::puts("passed");
} catch (const radclosure::Error& error) {
  std::fprintf(stderr, "%d: %s\n", static_cast<int>(error.code()), error.what());
  return 1;
}
