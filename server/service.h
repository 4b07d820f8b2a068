#pragma once

#include <grpcpp/support/status.h>
#include <spdlog/logger.h>

#include <array>
#include <memory>
#include <string>

#include "common/engine/engine.h"
#include "server/budget.h"
#include "server/known_requests.h"
#include "server/limits.h"
#include "server/metrics.h"

namespace radclosure::server {

struct Rpc {
  enum Kind { kBatch, kShare, kPlan, kDescribe };

  const char* name;
  Kind kind;
  bool is_stream;
  Operation operation = Operation::kEvaluate;
};

inline constexpr std::array<Rpc, 9> kRpcs = {{
    {"Evaluate", Rpc::kBatch, false},
    {"EvaluateStream", Rpc::kBatch, true},
    {"Relax", Rpc::kBatch, false, Operation::kRelax},
    {"RelaxStream", Rpc::kBatch, true, Operation::kRelax},
    {"Initialize", Rpc::kBatch, false, Operation::kInitialize},
    {"InitializeStream", Rpc::kBatch, true, Operation::kInitialize},
    {"Share", Rpc::kShare, true},
    {"Plan", Rpc::kPlan, false},
    {"Describe", Rpc::kDescribe, false},
}};

/// How a request or a call ends.
struct Outcome {
  grpc::Status status = grpc::Status::OK;
  /// The client should wait, and send the same again.
  bool is_busy = false;
};

/// What all calls share.
struct Service {
  Service(const EmbeddedOptions& options, const Limits& given, bool is_local,
          std::shared_ptr<spdlog::logger> logger);

  /// Logs and counts the exception that is being handled. Whatever it is, the server goes on.
  Outcome refusal(const std::string& peer);

  const Engine engine;
  const Limits limits;
  const bool shares_memory;
  const std::shared_ptr<spdlog::logger> log;
  /// The DescribeResponse.
  const std::string description;
  KnownRequests known_requests;
  Metrics metrics;
  Budget memory;
  Budget regions;
};

}  // namespace radclosure::server
