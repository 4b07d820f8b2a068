#include <algorithm>
#include <map>

#include "client/tools/cli/bins.h"
#include "client/tools/cli/commands.h"
#include "client/tools/cli/flux_check.h"
#include "client/tools/cli/flux_over_c.h"
#include "client/tools/cli/inputs.h"
#include "client/tools/cli/messages.h"
#include "client/tools/cli/output_checks.h"
#include "client/tools/cli/spectrum_file.h"
#include "client/tools/cli/unused.h"
#include "client/tools/files/formats.h"
#include "client/tools/files/update_lock.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::cli {
namespace {

// What is in memory at once.
constexpr std::size_t kBlockRows = 16384;
constexpr std::size_t kBlockValues = 1 << 21;

bool has(const std::vector<ColumnInfo>& columns, const std::string& name) {
  return std::ranges::count(columns, name, &ColumnInfo::name) > 0;
}

// With the units that the columns have in the files.
Plan plan_for(const Evaluator& evaluator, const EvalCommand& command, const Method& method) {
  Plan plan = evaluator.plan(command.operation, method, command.wanted);
  if (command.flux_over_c) divide_units_by_c(plan);
  return plan;
}

// What a relaxed table repeats, so that it can be relaxed again. A fixed gas's step reads no rho
// and no cv, so the list is that of a free gas.
std::vector<ColumnInfo> repeated_inputs(const Evaluator& evaluator, const EvalCommand& command,
                                        const Plan& plan) {
  if (std::ranges::count(command.wanted, "gas") == 0) return {};
  Method method = command.method;
  method.options.erase("gas");
  std::vector<ColumnInfo> columns = plan_for(evaluator, command, method).inputs;
  std::erase_if(columns, [&](const ColumnInfo& column) { return has(plan.outputs, column.name); });
  return columns;
}

// A name that this request does not read is fine, so that one command line serves many requests.
void check_given_names(const Evaluator& evaluator, const EvalCommand& command, const Plan& plan) {
  std::vector<std::string> others;
  for (const auto& [name, value] : command.constants) {
    if (command.renamed.contains(name)) refuse("both --map and --set give {}", quote(name));
    others.push_back(name);
  }
  for (const auto& [name, column] : command.renamed) others.push_back(name);
  std::erase_if(others, [&](const std::string& name) { return has(plan.inputs, name); });
  if (others.empty()) return;
  Batch batch(0);
  for (const ColumnInfo& column : plan.inputs) batch.constant(column.name, 0);
  for (const std::string& name : others) batch.constant(name, 0);
  for (const ColumnInfo& column : plan.outputs) batch.output(column.name, {});
  evaluator.run(command.operation, command.method, batch);
}

std::vector<files::Column> kept_columns(const EvalCommand& command,
                                        const files::TableReader& reader,
                                        const std::vector<const files::Column*>& results,
                                        bool from_hdf5) {
  std::vector<files::Column> kept;
  for (const std::string& name : command.kept) {
    const std::optional<std::size_t> place = find_heading(reader.headings(), name, {});
    if (!place) reader.fail(fmt::format("there is no column {} to keep", quote(name)));
    const Heading& heading = reader.headings()[*place];
    // Only their labels tell u[0] from u[1].
    const bool has_namesake =
        std::ranges::count(reader.headings(), heading.name, &Heading::name) > 1;
    std::string own = has_namesake ? heading.label : heading.name;
    if (from_hdf5) own.erase(0, own.rfind('/') + 1);
    if (std::ranges::count(kept, place, &files::Column::place) > 0) continue;
    if (own == "status" || (from_hdf5 && std::ranges::count(kept, own, &files::Column::name) > 0) ||
        std::ranges::count(results, own, &files::Column::name) > 0) {
      refuse("cannot keep {}: the output has a column of that name", quote(own));
    }
    kept.push_back({.name = own,
                    .unit = has_namesake ? "" : heading.unit,
                    .place = place,
                    .is_kept = true,
                    .label = heading.label});
  }
  return kept;
}

// The closure with all its options, given or not.
std::map<std::string, std::string> attributes_of(const Evaluator& evaluator,
                                                 const EvalCommand& command) {
  const Description description = evaluator.describe();
  std::map<std::string, std::string> attributes = command.method.options;
  for (const ClosureInfo& closure : description.closures) {
    if (closure.name != command.method.closure) continue;
    for (const OptionInfo& option : closure.options)
      attributes.emplace(option.name, option.default_value);
  }
  attributes["closure"] = command.method.closure;
  attributes["operation"] = command.operation == Operation::kRelax ? "relax" : "evaluate";
  attributes["radclosure_version"] = description.version;
  if (command.dt) attributes["dt"] = fmt::to_string(*command.dt);
  return attributes;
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

// One run of a command, from its input to its output.
class TableRun {
 public:
  TableRun(const Evaluator& evaluator, const EvalCommand& command)
      : evaluator_(evaluator),
        command_(command),
        plan_(plan_for(evaluator, command, command.method)),
        from_hdf5_(files::gives_hdf5(command.source.path)),
        to_hdf5_(files::takes_hdf5(command.destination.path, from_hdf5_)) {
    check_output(command, from_hdf5_, to_hdf5_);
    // The input may be that file, or lead to it, and must not be read in an older version.
    if (from_hdf5_ && to_hdf5_) lock_output();
    check_given_names(evaluator, command, plan_);
    const std::vector<ColumnInfo> repeated = repeated_inputs(evaluator, command, plan_);
    open_input(repeated);
    arrange_output(repeated);
    if (!from_hdf5_) check_nothing_is_lost(command, reader_->headings(), written_);
    check_with_no_rows();
    select_columns();
    note_unused(command, plan_, *inputs_, reader_->headings());
  }

  void run() {
    const std::unique_ptr<files::TableWriter> writer = open_output();
    const bool is_linked = has_other_names(command_.destination.path);
    const std::size_t most_rows = std::min(kBlockRows, kBlockValues / (outputs_.size() + 1));
    std::vector<FluxCheck> flux_checks;
    const auto& options = command_.method.options;
    const std::string sets = options.contains("sets") ? options.at("sets") : "";
    for (const std::string_view set : split(sets, ','))
      flux_checks.emplace_back(*inputs_, command_, set);
    std::map<Status, std::size_t> counts;
    {
      Progress progress(command_.destination.path == "-");
      for (std::size_t done = 0;;) {
        const std::size_t rows = reader_->read(most_rows);
        evaluator_.run(command_.operation, command_.method, batch_of(rows));
        for (std::size_t i = 0; i < outputs_.size(); ++i)
          inputs_->to_file_units(outputs_[i], plan_.outputs[i].power_of_c);
        writer->write(statuses_);
        for (FluxCheck& check : flux_checks) check.add_block();
        for (const Status status : statuses_) ++counts[status];
        if (rows < most_rows) break;
        progress.show(done += rows, reader_->fraction_read());
      }
      writer->commit();
    }
    for (const std::string& text : reader_->notes()) note(text);
    for (const std::string& text : reader_->warnings()) warn(text);
    for (const std::string& text : writer->notes()) note(text);
    if (is_linked) note(command_.destination.path + ": its other hard links keep the old content");
    for (const FluxCheck& check : flux_checks) check.report();
    report_statuses(counts);
  }

 private:
  void open_input(std::vector<ColumnInfo> optional) {
    std::erase_if(optional,
                  [&](const ColumnInfo& column) { return has(plan_.inputs, column.name); });
    files::Wanted wanted = {names_in_file(plan_.inputs, command_), command_.kept};
    for (const std::string& name : names_in_file(optional, command_)) wanted.names.push_back(name);
    // Text needs them all to know its header.
    if (from_hdf5_)
      std::erase_if(wanted.names,
                    [&](const std::string& name) { return command_.constants.contains(name); });
    wanted.is_complete = [&](const std::vector<Heading>& headings) {
      const auto is_there = [&](const std::string& name) {
        return find_heading(headings, name, {}).has_value();
      };
      return has_required_columns(headings, plan_.inputs, command_) &&
             (!from_hdf5_ || std::ranges::all_of(command_.kept, is_there));
    };
    reader_ = (from_hdf5_ ? files::read_hdf5 : files::read_text)(command_.source, wanted);
    find_bins(plan_, *reader_);
    inputs_.emplace(plan_.inputs, optional, command_, *reader_);
  }

  void select_columns() {
    reader_->select(inputs_->from_file());
    std::vector<files::Column*> read;
    for (files::Column& column : kept_) {
      column.is_copy = to_hdf5_ && reader_->copies_whole(*column.place);
      if (!column.is_copy) read.push_back(&column);
    }
    reader_->select(read);
    if (to_hdf5_) reader_->check_destination(command_.destination, written_);
  }

  // Kept columns, the results, and before the exchange the repeated inputs.
  void arrange_output(const std::vector<ColumnInfo>& repeated) {
    for (const ColumnInfo& column : plan_.outputs) {
      outputs_.push_back({.name = column.name,
                          .unit = column.units.at(unit_system(command_.method)),
                          .units = column.units});
    }
    for (const files::Column& column : outputs_) written_.push_back(&column);
    const auto exchange = std::ranges::find(plan_.outputs, "exchange", &ColumnInfo::group);
    auto place = written_.begin() + (exchange - plan_.outputs.begin());
    for (const ColumnInfo& info : repeated) {
      const files::Column* column = inputs_->find(info.name);
      if (column != nullptr && std::ranges::count(command_.kept, info.name) == 0) {
        place = written_.insert(place, column) + 1;
      }
    }
    kept_ = kept_columns(command_, *reader_, written_, from_hdf5_);
    place = written_.begin();
    for (const files::Column& column : kept_) place = written_.insert(place, &column) + 1;
  }

  // The evaluator knows rules that a plan does not show.
  void check_with_no_rows() {
    try {
      const Batch batch = batch_of(0);
      evaluator_.run(command_.operation, command_.method, batch);
      for (const NoteInfo& info : plan_.notes) {
        if (info.holds_for(batch)) note(info.text);
      }
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kInvalidArgument) throw;
      reader_->fail(error.what());
    }
  }

  void lock_output() {
    const std::string& path = command_.destination.path;
    if (lock_) return;
    lock_ = std::make_unique<files::UpdateLock>(
        path, [&] { note(path + ": waiting for another run that writes it"); });
  }

  std::unique_ptr<files::TableWriter> open_output() {
    if (!to_hdf5_) return files::write_text(command_.destination, written_);
    lock_output();
    files::Destination destination = command_.destination;
    destination.attributes = attributes_of(evaluator_, command_);
    return files::write_hdf5(destination, written_, reader_->grid(),
                             from_hdf5_ ? &command_.source : nullptr, *lock_);
  }

  Batch batch_of(std::size_t rows) {
    inputs_->complete(rows);
    Batch batch(rows);
    inputs_->add_to(batch);
    for (files::Column& column : outputs_) {
      column.values.resize(rows);
      batch.output(column.name, column.values);
    }
    statuses_.resize(rows);
    return batch.status(statuses_);
  }

  const Evaluator& evaluator_;
  const EvalCommand& command_;
  Plan plan_;
  bool from_hdf5_;
  bool to_hdf5_;
  std::unique_ptr<files::UpdateLock> lock_;
  std::unique_ptr<files::TableReader> reader_;
  std::optional<Inputs> inputs_;
  std::vector<files::Column> outputs_;
  std::vector<files::Column> kept_;
  std::vector<const files::Column*> written_;
  std::vector<Status> statuses_;
};

}  // namespace

void run_eval(const Evaluator& evaluator, EvalCommand command) {
  if (!command.spectrum_file.empty()) {
    command.method.options["spectrum"] =
        read_spectrum(command.spectrum_file, unit_system(command.method));
  }
  files::Leftover::remove_on_signals();
  TableRun(evaluator, command).run();
}

}  // namespace radclosure::cli
