#include "radclosure/remote.h"

#include <algorithm>
#include <utility>

#include "client/cpp/batch_cargo.h"
#include "client/cpp/dispatch.h"
#include "client/cpp/shared_region.h"
#include "common/core/batch_shape.h"
#include "common/core/floating_point.h"
#include "common/core/refuse.h"
#include "common/core/statuses.h"
#include "common/wire/description_reader.h"
#include "common/wire/requests.h"

namespace radclosure::remote {
namespace {

// The server could not parse a message with text that is not UTF-8.
void check_text(const std::string& text) {
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) return;
  refuse("{} is unknown: every name and option is ASCII text", quote(text));
}

void check_names(const Method& method, const std::vector<std::string>& outputs) {
  check_text(method.closure);
  for (const auto& [name, value] : method.options) {
    check_text(name);
    check_text(value);
  }
  for (const std::string& name : outputs) check_text(name);
}

void check_time(const char* name, std::chrono::duration<double> time) {
  if (!(time.count() > 0)) refuse("the {} is {} s; it must be positive", name, time.count());
}

void mark_unanswered(const Batch& batch, const std::deque<Chunk>& chunks) {
  const std::optional<StridedBlock<Status>> statuses = BatchAccess::statuses(batch);
  if (!statuses) return;
  for (const auto& [first, count] : chunks) {
    for (std::size_t i = 0; i < count; ++i) cell_of(*statuses, first + i) = kUnanswered;
  }
}

class Remote final : public Evaluator {
 public:
  Remote(const std::string& address, const RemoteOptions& options)
      : options_(options), servers_(std::make_unique<Servers>(address, options)) {
    check_time("deadline", options.deadline);
    check_time("stall", options.stall);
  }

  ~Remote() override {
    if (grpc_was_left_behind()) std::ignore = servers_.release();
  }

  Summary run(Operation operation, const Method& method, const Batch& batch) const override {
    check_shape(batch);
    check_names(method, output_names(batch));
    for (const Batch::Input& input : batch.inputs()) check_text(input.name);
    BatchCargo cargo(operation, method, batch, options_);
    const Rest rest = carry(cargo, &batch);
    Summary summary = cargo.summary();
    if (!rest.fault) return summary;
    if (rest.fault->code() != ErrorCode::kInvalidArgument) mark_unanswered(batch, rest.chunks);
    const Evaluator& here = fallback_after(*rest.fault);
    for (const auto& [first, count] : rest.chunks) {
      std::size_t done = 0;
      do {
        const Batch part = part_of(batch, first + done, count - done);
        summary = merge(summary, here.run(operation, method, part));
        done += part.cells();
      } while (done < count);
    }
    return summary;
  }

  Plan plan(Operation operation, const Method& method,
            const std::vector<std::string>& wanted) const override {
    check_names(method, wanted);
    Question question("Plan", wire::write_plan_request(operation, method, wanted));
    const std::optional<Error> fault = carry(question).fault;
    return fault ? fallback_after(*fault).plan(operation, method, wanted)
                 : wire::read_plan(question.answer());
  }

  Description describe() const override {
    Question question("Describe", wire::to_buffer(""));
    const std::optional<Error> fault = carry(question).fault;
    return fault ? fallback_after(*fault).describe() : wire::read_description(question.answer());
  }

  std::unique_ptr<Region> allocate(std::size_t bytes) const override {
    if (!options_.shared_memory) return Evaluator::allocate(bytes);
    claim_grpc();
    const DefaultFloatingPoint floating_point;
    std::shared_ptr<SharedRegion> region =
        SharedRegion::open(*servers_, bytes, on_clock(std::min(options_.stall, options_.deadline)));
    if (!region) return Evaluator::allocate(bytes);
    const std::scoped_lock lock(mutex_);
    std::erase_if(regions_, [](const auto& old) { return old.expired(); });
    regions_.push_back(region);
    return SharedRegion::lend(std::move(region));
  }

 private:
  // What no server has done, and why.
  struct Rest {
    std::optional<Error> fault;
    std::deque<Chunk> chunks;
  };

  Rest carry(Cargo& cargo, const Batch* batch = nullptr) const {
    claim_grpc();
    const DefaultFloatingPoint floating_point;  // which gRPC's threads inherit
    const auto carry_in = [&](Session& session) {
      Dispatch dispatch(*servers_, session, options_, cargo);
      std::optional<Error> fault = dispatch.run();
      return Rest{std::move(fault), dispatch.unanswered()};
    };
    if (const auto region = batch != nullptr ? region_of(*batch) : nullptr) {
      const std::unique_lock lock(region->in_use, std::try_to_lock);
      if (lock) return carry_in(*region->session);
    }
    Session::Handle session = idle_session();
    Rest rest = carry_in(*session);
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(session));
    return rest;
  }

  std::shared_ptr<SharedRegion> region_of(const Batch& batch) const {
    const std::scoped_lock lock(mutex_);
    for (const std::weak_ptr<SharedRegion>& one : regions_) {
      std::shared_ptr<SharedRegion> region = one.lock();
      if (region && region->is_shared() && region->holds_part_of(batch)) return region;
    }
    return nullptr;
  }

  Session::Handle idle_session() const {
    const std::scoped_lock lock(mutex_);
    if (idle_.empty()) return Session::open();
    Session::Handle session = std::move(idle_.back());
    idle_.pop_back();
    return session;
  }

  // A fallback does not hide a wrong request or a wrong token.
  const Evaluator& fallback_after(const Error& fault) const {
    const ErrorCode code = fault.code();
    if (options_.fallback && code != ErrorCode::kInvalidArgument &&
        code != ErrorCode::kUnauthenticated) {
      return *options_.fallback;
    }
    throw Error(fault);
  }

  const RemoteOptions options_;
  std::unique_ptr<Servers> servers_;
  mutable std::mutex mutex_;
  mutable std::vector<Session::Handle> idle_;
  mutable std::vector<std::weak_ptr<SharedRegion>> regions_;
};

}  // namespace
}  // namespace radclosure::remote

std::unique_ptr<radclosure::Evaluator> radclosure::open_remote(const std::string& address,
                                                               const RemoteOptions& options) {
  return std::make_unique<remote::Remote>(address, options);
}
