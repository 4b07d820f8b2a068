#pragma once

#include <spdlog/logger.h>

#include <memory>

#include "common/engine/engine.h"
#include "radclosure/v1/closure_service.grpc.pb.h"

namespace radclosure::server {

using Generated = v1::ClosureService;
using RawEvaluate =
    Generated::WithRawMethod_Evaluate<Generated::WithRawMethod_EvaluateStream<Generated::Service>>;
using RawRelax = Generated::WithRawMethod_Relax<Generated::WithRawMethod_RelaxStream<RawEvaluate>>;
using RawBatches =
    Generated::WithRawMethod_Initialize<Generated::WithRawMethod_InitializeStream<RawRelax>>;

/// What each call means. Batches arrive as raw bytes through the completion queue (calls.h),
/// so that workers parse them in parallel and a malformed one gets a proper error.
class Service final : public RawBatches {
 public:
  Service(const Engine& engine, std::shared_ptr<spdlog::logger> log);

  /// Turns the EvaluateRequest in `message` into its EvaluateResponse. Never throws.
  grpc::Status answer(Operation operation, const grpc::ServerContext& context,
                      grpc::ByteBuffer& message) const;

  grpc::Status Plan(grpc::ServerContext* context, const v1::PlanRequest* request,
                    v1::PlanResponse* response) override;
  grpc::Status Describe(grpc::ServerContext* context, const v1::DescribeRequest* request,
                        v1::DescribeResponse* response) override;

 private:
  template <class Work>
  grpc::Status guarded(const grpc::ServerContext& context, const Work& work) const;

  const Engine& engine_;
  std::shared_ptr<spdlog::logger> log_;
};

}  // namespace radclosure::server
