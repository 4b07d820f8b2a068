// Uses each name in the C++ headers, and fills each struct both by position and by name.
#include <radclosure/radclosure.h>

#include <array>
#include <cstdio>

namespace {

using namespace radclosure;
using namespace std::chrono_literals;

static_assert(kOk == 0 && kRepaired == 1 && kLimited == 2 && kUnphysical == 4 && kFallback == 8 &&
              kInvalid == 16 && kComplexSpeeds == 32 && kOutsideTable == 64 && kFailed == 128 &&
              kUnanswered == 256 && sizeof(Status) == 4);
static_assert(ErrorCode::kInvalidArgument == ErrorCode{3} &&
              ErrorCode::kDeadlineExceeded == ErrorCode{4} &&
              ErrorCode::kResourceExhausted == ErrorCode{8} && ErrorCode::kForked == ErrorCode{9} &&
              ErrorCode::kInternal == ErrorCode{13} && ErrorCode::kUnavailable == ErrorCode{14} &&
              ErrorCode::kUnauthenticated == ErrorCode{16});
static_assert(Operation::kEvaluate == Operation{0} && Operation::kRelax == Operation{1} &&
              Operation::kInitialize == Operation{2});

void require(bool holds, int line = __builtin_LINE()) {
  if (!holds) throw Error(ErrorCode::kInternal, "line " + std::to_string(line));
}

// A user's own evaluator.
class Forwarder final : public Evaluator {
 public:
  Summary run(Operation operation, const Method& method, const Batch& batch) const override {
    return inner_->run(operation, method, batch);
  }
  Plan plan(Operation operation, const Method& method,
            const std::vector<std::string>& wanted) const override {
    return inner_->plan(operation, method, wanted);
  }
  Description describe() const override { return inner_->describe(); }

 private:
  std::unique_ptr<Evaluator> inner_ = open_embedded();
};

void use_options() {
  const EmbeddedOptions embedded = {2, simd_targets().back(), {}};
  require(embedded.threads == 2 && !embedded.simd_target.empty() &&
          embedded.opacity_tables.empty());
  const RemoteOptions remote = {1s, 2s, 3, false, nullptr, "a", "b", "c", "d", "e"};
  require(remote.deadline == 1s && remote.stall == 2s && remote.chunk_bytes == 3 &&
          !remote.shared_memory && !remote.fallback && remote.token_file == "a" &&
          remote.tls_ca == "b" && remote.tls_cert == "c" && remote.tls_key == "d" &&
          remote.tls_name == "e");
  ConnectOptions options = {embedded, {}, true, {}};
  options.set("deadline", "30");
  require(options.fallback && options.remote.deadline == 30s && options.given.contains("deadline"));
  require(connect(kEmbedded, options) && open_embedded(options.embedded));
  require(open_remote("127.0.0.1:1", options.remote) != nullptr);  // it connects at its first call
}

void use_description(const Evaluator& evaluator) {
  const ColumnInfo column = {"a", "b", {{"cgs", "c"}}, "d", 1.0, "e"};
  require(column == ColumnInfo{.name = "a",
                               .meaning = "b",
                               .units = {{"cgs", "c"}},
                               .group = "d",
                               .default_value = 1.0,
                               .optional_set = "e"});
  const OptionInfo option = {"a", "b", "c", {"d"}, true};
  require(
      option ==
      OptionInfo{
          .name = "a", .meaning = "b", .default_value = "c", .choices = {"d"}, .is_text = true});
  const Plan plan = {{column}, {}};
  require(plan == Plan{.inputs = {column}, .outputs = {}});
  const ClosureInfo closure = {"a", "b", "c", {option}, plan, {}};
  require(closure == ClosureInfo{.name = "a",
                                 .summary = "b",
                                 .reference = "c",
                                 .options = {option},
                                 .columns = plan,
                                 .relax_columns = {}});
  const ProcessInfo process = {"a", "b", {option}, {column}};
  require(process ==
          ProcessInfo{.name = "a", .summary = "b", .parameters = {option}, .inputs = {column}});
  const StatusInfo status = {"a", kLimited, "b"};
  require(status == StatusInfo{.name = "a", .mask = kLimited, .meaning = "b"});
  require(Description{"a", "b", {closure}, {status}, {process}, {"c"}} ==
          Description{.version = "a",
                      .simd_target = "b",
                      .closures = {closure},
                      .statuses = {status},
                      .processes = {process},
                      .opacity_tables = {"c"}});
  require(evaluator.describe().version == version());
  require(evaluator.plan({"m1"}, {"flux"}) ==
          evaluator.plan(Operation::kEvaluate, {"m1"}, {"flux"}));
}

void use_batch(const Evaluator& evaluator) {
  const Method method = {"m1", {{"units", "natural"}, {"gas", "fixed"}}};
  require(Method{.closure = "grad14", .options = {}} == Method());
  struct Cell {
    double e, pxx;
  };
  std::array<Cell, 2> cells = {{{3, 0}, {-1, 0}}};
  const std::unique_ptr<Region> region = evaluator.allocate(16);
  require(!region->is_shared() && region->bytes().size() == 16);
  const Strided<double> zeros(region->doubles().data(), 2, 1);
  const Strided<const double> constant_zeros = zeros;
  require(zeros.data == &zeros[0] && zeros.count == 2 && zeros.stride == 1);
  std::vector<Status> statuses(2);

  Batch batch(2);
  batch.update("E", member(cells, &Cell::e)).input("Fx", constant_zeros).constant("Fy", 0);
  batch.constant("Fz", 0).output("Pxx", member(cells, &Cell::pxx)).status(statuses);
  const auto [not_ok, seen] = evaluator.evaluate(method, batch);
  require(not_ok == 1 && seen == kRepaired && status_text(statuses[1]) == "repaired");
  require(cells[0].pxx > 0.999 && cells[0].pxx < 1.001 && cells[1].e == 0);
  const Batch::Input& input = batch.inputs().back();
  const Batch::Output& output = batch.outputs().back();
  require(input.name == "Fz" && input.constant == 0 && input.array.count == 0 &&
          input.values()[0] == 0);
  require(output.name == "Pxx" && output.values.stride == 2 &&
          batch.statuses()->count == batch.cells());

  batch.constant("T", 0).constant("chi_a", 1).constant("dt", 2);
  const Summary summary = evaluator.relax(method, batch);
  require(summary.not_ok == 0 && summary.seen == kOk && cells[0].e > 0.999 && cells[0].e < 1.001);
  require(evaluator.start(Operation::kEvaluate, method, batch).get().not_ok == 0);

  double energy = 0;
  evaluator.initialize(method, Batch(1).constant("T", 1).output("E", {&energy, 1}));
  const Fields thermal = black_body(evaluator, method, 1, {0, 0, 0}, 0.5);
  require(thermal.at("E") == energy / 2 && black_body(evaluator, method, 1).at("E") == energy);
  require(beam(evaluator, method, 2, 1, {1, 0, 0}).at("Fx") > 1.999);
}

}  // namespace

int main() try {
  use_options();
  use_description(Forwarder());
  use_batch(Forwarder());
  use_batch(*radclosure::connect(radclosure::kEmbedded));
  std::puts("passed");
} catch (const radclosure::Error& error) {
  std::fprintf(stderr, "%d: %s\n", static_cast<int>(error.code()), error.what());
  return 1;
}
