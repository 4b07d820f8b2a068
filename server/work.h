#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/wire/mapping.h"
#include "common/wire/message_writer.h"
#include "server/request_reader.h"
#include "server/service.h"

namespace radclosure::server {

/// What one call's requests share.
struct Caller {
  std::string peer;
  std::optional<Budget::Loan> region_loan;
  std::optional<wire::Mapping> region;
};

/// One request, from its bytes to its answer, in short turns. It holds its part of the memory's
/// budget for as long as it lives. Every function may throw.
class Work {
 public:
  using Clock = std::chrono::steady_clock;

  /// Takes the bytes out of `message`.
  Work(Service& service, Caller& caller, const Rpc& rpc, grpc::ByteBuffer& message);
  Work(const Work&) = delete;
  Work& operator=(const Work&) = delete;
  ~Work();

  /// Checks the request and makes room for the answer. False, with nothing done, if that may take
  /// long and `may_be_slow` is not set. A call's requests are admitted one at a time.
  bool admit(bool may_be_slow);
  std::size_t bytes() const { return loan_.bytes(); }

  /// Whether its next turn should be a short one, to judge by the last of its kind.
  bool is_quick() const { return !job_ || request_.cells == 0 || step_ > 0; }
  /// Computes for about this long, and gives the answer if it is complete. After Interrupted it
  /// may be called again.
  std::optional<grpc::ByteBuffer> take_turn(Clock::duration time);
  /// An estimate of the time for all its turns, from the last one. 0 before the first.
  std::chrono::duration<double> cost() const;

 private:
  void view_columns();
  bool admit_plan(bool may_be_slow);
  bool admit_batch(bool may_be_slow);
  bool bind_first();
  void open_region();
  void start_answer();
  Clock::duration take_step(Clock::duration turn);
  grpc::ByteBuffer finish();

  Service& service_;
  Caller& caller_;
  const Rpc& rpc_;
  Clock::time_point read_at_ = Clock::now();
  Clock::duration computing_ = {};
  Budget::Loan loan_;

  std::vector<grpc::Slice> slices_;
  Request request_;
  std::unique_ptr<double[]> values_;  // NOLINT(modernize-avoid-c-arrays): need not be cleared
  std::optional<Batch> batch_;
  std::shared_ptr<KnownRequest> known_;
  std::optional<Job> job_;
  std::size_t done_ = 0;
  std::size_t step_ = 0;
  std::chrono::duration<double> time_per_cell_ = {};
  Summary summary_;

  /// An answer has either columns or only small fields.
  std::optional<wire::MessageWriter> writer_;
  std::string fields_;
};

}  // namespace radclosure::server
