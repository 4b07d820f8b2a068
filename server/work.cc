#include "server/work.h"

#include <algorithm>
#include <system_error>
#include <thread>

#include "common/core/checkpoint.h"
#include "common/core/refuse.h"
#include "common/core/statuses.h"
#include "common/wire/protocol.h"
#include "common/wire/requests.h"
#include "server/description_messages.h"

namespace radclosure::server {
namespace {

// The most cells between two looks at the clock.
constexpr std::size_t kStepCells = 8192;
// What a step may grow by, since dear cells may follow cheap ones.
constexpr std::size_t kMostGrowth = 16;

void check_answer(const char* flag, std::size_t most_bytes, std::size_t cells,
                  std::size_t cell_bytes) {
  if (cells <= most_bytes / cell_bytes) return;
  throw OverLimit(flag, fmt::format("the answer for {} cells would be over {}; with these columns "
                                    "send at most {} cells in a request",
                                    cells, size_text(most_bytes), most_bytes / cell_bytes));
}

}  // namespace

Work::Work(Service& service, Caller& caller, const Rpc& rpc, grpc::ByteBuffer& message)
    : service_(service),
      caller_(caller),
      rpc_(rpc),
      loan_(service.memory, caller.peer),
      slices_(wire::slices_of(message)) {
  message.Clear();
  const wire::Bytes bytes(slices_);
  loan_.grow(bytes.size());
  if (rpc.kind == Rpc::kBatch) {
    request_ = read_batch_request(bytes, rpc.operation, service.limits);
    view_columns();
  } else if (rpc.kind == Rpc::kPlan) {
    request_ = read_plan_request(bytes, service.limits);
  } else if (rpc.kind == Rpc::kShare) {
    request_ = read_share_request(bytes, service.limits);
    if (caller.region && request_.region_bytes > 0) refuse("this stream has its region already");
    if (caller.region)
      batch_ = view_region(request_, {caller.region->data(), caller.region->size()});
  }
  service.metrics.requests.Increment();
}

Work::~Work() { service_.metrics.requests.Decrement(); }

// The values are copied in at the first turn, while another thread reads the next request.
void Work::view_columns() {
  std::size_t count = 0;
  for (const SentColumn& column : request_.columns) count += column.values.size() / sizeof(double);
  values_ = std::make_unique_for_overwrite<double[]>(count);  // NOLINT(modernize-avoid-c-arrays)
  batch_.emplace(request_.cells);
  const double* next = values_.get();
  for (const SentColumn& column : request_.columns) {
    const std::size_t length = column.values.size() / sizeof(double);
    batch_->input(column.name, {next, length});
    next += length;
  }
}

bool Work::admit(bool may_be_slow) {
  if (rpc_.kind == Rpc::kDescribe) {
    loan_.grow(service_.description.size());
    fields_ = service_.description;
    return true;
  }
  if (rpc_.kind == Rpc::kShare && !batch_) {
    open_region();
    return true;
  }
  return rpc_.kind == Rpc::kPlan ? admit_plan(may_be_slow) : admit_batch(may_be_slow);
}

bool Work::admit_plan(bool may_be_slow) {
  const Selection selection = {request_.wanted, std::nullopt, request_.operation};
  const auto program = may_be_slow ? service_.engine.compile(request_.method, selection)
                                   : service_.engine.recall(request_.method, selection);
  if (!program) return false;
  v1::PlanResponse response;
  encode(program->plan(), response);
  fields_ = response.SerializeAsString();
  loan_.grow(fields_.size());
  return true;
}

bool Work::admit_batch(bool may_be_slow) {
  if (!known_) known_ = service_.known_requests.entry_for(request_, *batch_);
  if (known_->is_ready) {
    start_answer();
    job_ = known_->job;
    job_->point_at(*batch_);
  } else if (!may_be_slow || !bind_first()) {
    return false;
  }
  step_ = known_->step;
  return true;
}

// False if another thread has got there first. It does not wait for that one, so that it can still
// be cancelled.
bool Work::bind_first() {
  const std::unique_lock lock(known_->making, std::try_to_lock);
  if (!lock) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  if (!lock || known_->is_ready) return false;
  known_->program = service_.engine.compile(
      request_.method, {request_.wanted, optional_sets_in(*batch_), request_.operation});
  start_answer();
  known_->job = job_ = known_->program->bind(*batch_);
  known_->is_ready = true;
  return true;
}

void Work::open_region() {
  if (!service_.shares_memory) refuse("shared memory is for a server on a unix socket");
  if (request_.region_bytes == 0) refuse("the first request of Share must give region_bytes");
  caller_.region_loan.emplace(service_.regions, caller_.peer).grow(request_.region_bytes);
  try {
    caller_.region.emplace(request_.region_bytes);
  } catch (const std::system_error& error) {
    throw Error(ErrorCode::kResourceExhausted,
                fmt::format("the server cannot make a region: {}", error.what()));
  }
  fields_ = wire::bytes_field(wire::share_response::kPath, caller_.region->path()) +
            wire::bytes_field(wire::share_response::kName, caller_.region->name());
}

void Work::start_answer() {
  const std::size_t cells = request_.cells;
  fields_ = wire::integer_field(wire::response::kCells, cells);
  if (rpc_.kind == Rpc::kShare) return;

  const std::vector<std::string>& outputs = known_->program->output_names();
  const std::size_t cell_bytes = outputs.size() * sizeof(double) + sizeof(Status);
  const auto is_constant = [](const Batch::Input& input) { return input.values().count <= 1; };
  if (std::ranges::all_of(batch_->inputs(), is_constant)) {
    check_answer("max-constant-answer", service_.limits.constant_answer_bytes, cells, cell_bytes);
  }
  check_answer("max-message", service_.limits.message_bytes, cells, cell_bytes);
  loan_.grow(cells * cell_bytes);
  writer_.emplace(fields_, (outputs.size() + 1) * cells);
  for (const std::string& name : outputs) {
    batch_->output(name, writer_->add_column(wire::response::kOutputs, name, cells));
  }
  batch_->status(writer_->add_statuses(wire::response::kStatus, cells));
}

std::optional<grpc::ByteBuffer> Work::take_turn(Clock::duration time) {
  if (!job_) return wire::to_buffer(fields_);
  const Clock::time_point start = Clock::now();
  double* next = values_.get();
  for (const SentColumn& column : std::exchange(request_.columns, {})) {
    column.values.copy_to(next);
    next += column.values.size() / sizeof(double);
  }
  slices_.clear();

  const std::size_t first = done_;
  const Clock::duration copying = Clock::now() - start;
  Clock::duration stepping = {};
  while (done_ < request_.cells && stepping < time) stepping += take_step(time);
  computing_ += copying + stepping;
  if (done_ == request_.cells) return finish();
  time_per_cell_ = std::chrono::duration<double>(stepping) / static_cast<double>(done_ - first);
  return std::nullopt;
}

// In a scalar stage one cell can take a whole turn, above all if it needs a new piece of a table.
// So steps start small, and grow while they are short. One that has checkpoints is at most a tile,
// so that it can be taken again.
Work::Clock::duration Work::take_step(Clock::duration turn) try {
  const Clock::time_point start = Clock::now();
  const std::size_t fewest = fewest_cells(*job_->recipe);
  const std::size_t end = std::min(done_ + std::max(step_, fewest), request_.cells);
  summary_ = merge(summary_, service_.engine.workspaces().run(known_->program, *job_, done_, end));
  const std::size_t cells = std::max(end - done_, fewest);
  done_ = end;
  const Clock::duration spent = std::max(Clock::now() - start, Clock::duration(1));
  const auto fitting = static_cast<std::size_t>(turn * static_cast<Clock::rep>(cells) / spent);
  const std::size_t most = job_->recipe->has_scalar_stage() ? kTileCells : kStepCells;
  known_->step = step_ = std::min({fitting, kMostGrowth * cells, most}) / fewest * fewest;
  return spent;
} catch (const Interrupted&) {
  known_->step = step_ = 0;
  throw;
}

std::chrono::duration<double> Work::cost() const {
  return computing_ + time_per_cell_ * static_cast<double>(request_.cells - done_);
}

grpc::ByteBuffer Work::finish() {
  values_.reset();
  service_.metrics.count_cells(known_->program->closure(), {job_->statuses->data, done_}, summary_);
  service_.metrics.count_times(Clock::now() - read_at_ - computing_, computing_);
  service_.log->debug("computed {} cells, of which {} not ok", done_, summary_.not_ok);
  return writer_ ? writer_->finish() : wire::to_buffer(fields_);
}

}  // namespace radclosure::server
