#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "client/cli/commands.h"
#include "client/cli/output_file.h"
#include "common/core/csv_reader.h"

namespace radclosure::cli {
namespace {

// What is in memory at once.
constexpr std::size_t kBlockRows = 16384;
constexpr std::size_t kBlockValues = 1 << 21;

// What a relaxed table repeats, so that it can be relaxed again. A fixed gas's step reads no rho
// and no cv, so the list is that of a free gas.
std::vector<std::string> repeated_inputs(const Evaluator& evaluator, const EvalCommand& command,
                                         const Plan& plan, const CsvReader& reader) {
  if (std::ranges::count(command.wanted, "gas") == 0) return {};
  Method method = command.method;
  method.options.erase("gas");
  std::vector<std::string> names;
  for (const ColumnInfo& column :
       evaluator.plan(command.operation, method, command.wanted).inputs) {
    if (reader.find(column.name) &&
        std::ranges::count(plan.outputs, column.name, &ColumnInfo::name) == 0) {
      names.push_back(column.name);
    }
  }
  return names;
}

// One block of the table, as columns.
class Block {
 public:
  Block(const Plan& plan, const std::vector<std::string>& repeated, std::optional<double> dt,
        const CsvReader& reader)
      : most_rows_(std::min(kBlockRows, kBlockValues / (plan.outputs.size() + 1))), dt_(dt) {
    for (const ColumnInfo& column : plan.inputs) {
      if (const auto place = reader.find(column.name)) inputs_.push_back({column.name, *place, {}});
    }
    for (const ColumnInfo& column : plan.outputs) outputs_.push_back({column.name, 0, {}});
    for (const std::string& name : repeated) repeated_.push_back({name, *reader.find(name), {}});
    for (const Column& column : outputs_) printed_.push_back(&column);
    const auto exchange = std::ranges::find(plan.outputs, "exchange", &ColumnInfo::group);
    auto place = printed_.begin() + (exchange - plan.outputs.begin());
    for (const Column& column : repeated_) place = printed_.insert(place, &column) + 1;
  }
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  void read(CsvReader& reader) {
    for (Column& column : inputs_) column.values.clear();
    for (Column& column : repeated_) column.values.clear();
    std::size_t rows = 0;
    for (; rows < most_rows_ && reader.next_row(); ++rows) {
      for (Column& column : inputs_) column.values.push_back(reader.number(column.place));
      for (Column& column : repeated_) column.values.push_back(reader.number(column.place));
    }
    for (Column& column : outputs_) column.values.resize(rows);
    statuses_.resize(rows);
  }

  Batch batch() {
    Batch batch(statuses_.size());
    for (const Column& column : inputs_) batch.input(column.name, column.values);
    for (Column& column : outputs_) batch.output(column.name, column.values);
    if (dt_) batch.constant("dt", *dt_);
    return batch.status(statuses_);
  }

  std::string header() const {
    std::string text;
    for (const Column* column : printed_) text.append(column->name).append(",");
    return text + "status\n";
  }

  // Each number has the fewest digits that read back as the same double.
  void write(OutputFile& file) const {
    fmt::memory_buffer line;
    for (std::size_t row = 0; row < statuses_.size(); ++row) {
      line.clear();
      for (const Column* column : printed_) {
        fmt::format_to(fmt::appender(line), FMT_COMPILE("{},"), column->values[row]);
      }
      fmt::format_to(fmt::appender(line), "{}\n", status_text(statuses_[row]));
      file.write({line.data(), line.size()});
    }
  }

  const std::vector<Status>& statuses() const { return statuses_; }
  bool is_full() const { return statuses_.size() == most_rows_; }

 private:
  struct Column {
    std::string name;
    std::size_t place;
    std::vector<double> values;
  };

  std::size_t most_rows_;
  std::optional<double> dt_;
  std::vector<Column> inputs_;
  std::vector<Column> outputs_;
  std::vector<Column> repeated_;
  std::vector<const Column*> printed_;
  std::vector<Status> statuses_;
};

// The evaluator knows best what is missing, so ask it with an empty block.
void check_header(const Evaluator& evaluator, const EvalCommand& command, const CsvReader& reader,
                  Block& empty) {
  try {
    evaluator.run(command.operation, command.method, empty.batch());
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kInvalidArgument) throw;
    reader.fail(error.what());
  }
}

std::optional<double> constant_dt(const EvalCommand& command, const CsvReader& reader) {
  if (command.operation != Operation::kRelax) return std::nullopt;
  if (!reader.find("dt")) {
    if (!command.dt) reader.fail("the length of the step is missing; give --dt, or a column 'dt'");
    return command.dt;
  }
  if (command.dt) fmt::print(stderr, "radclosure: note: the column dt is used, and not --dt\n");
  return std::nullopt;
}

// An optional set that is wholly absent, such as the metric, is not worth a note.
void note_defaults(const Plan& plan, const CsvReader& reader) {
  std::set<std::string> in_use = {""};
  for (const ColumnInfo& column : plan.inputs) {
    if (reader.find(column.name)) in_use.insert(column.optional_set);
  }
  std::vector<std::string> defaults;
  for (const ColumnInfo& column : plan.inputs) {
    if (column.default_value && in_use.contains(column.optional_set) && !reader.find(column.name)) {
      defaults.push_back(fmt::format("{} = {}", column.name, *column.default_value));
    }
  }
  if (defaults.empty()) return;
  fmt::print(stderr, "radclosure: note: absent columns are taken as {}\n",
             fmt::join(defaults, ", "));
}

void report_statuses(const std::map<Status, std::size_t>& counts) {
  std::size_t cells = 0;
  std::size_t not_ok = 0;
  std::vector<std::string> kinds;
  for (const auto& [status, count] : counts) {
    cells += count;
    if (status == kOk) continue;
    not_ok += count;
    kinds.push_back(fmt::format("{} {}", count, status_text(status)));
  }
  if (not_ok == 0) return;
  fmt::print(stderr, "radclosure: {} of {} cells are not ok: {}\n", not_ok, cells,
             fmt::join(kinds, ", "));
}

}  // namespace

std::string read_spectrum(const std::string& path) {
  CsvReader reader(path);
  const std::optional<std::size_t> energy = reader.find("energy");
  const std::optional<std::size_t> chi = reader.find("chi_a");
  if (!energy || !chi) reader.fail("a spectrum needs the columns 'energy' and 'chi_a'");
  std::vector<std::string> points;
  while (reader.next_row())
    points.push_back(fmt::format("{} {}", reader.number(*energy), reader.number(*chi)));
  return fmt::to_string(fmt::join(points, ","));
}

void run_eval(const Evaluator& evaluator, const EvalCommand& command) {
  const Plan plan = evaluator.plan(command.operation, command.method, command.wanted);
  CsvReader reader(command.input);
  Block block(plan, repeated_inputs(evaluator, command, plan, reader), constant_dt(command, reader),
              reader);
  check_header(evaluator, command, reader, block);
  note_defaults(plan, reader);

  OutputFile file(command.output);
  std::map<Status, std::size_t> counts;
  do {
    block.read(reader);
    evaluator.run(command.operation, command.method, block.batch());
    if (counts.empty()) file.write(block.header());
    block.write(file);
    for (const Status status : block.statuses()) ++counts[status];
  } while (block.is_full());
  file.commit();
  report_statuses(counts);
}

}  // namespace radclosure::cli
