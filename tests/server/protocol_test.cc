#include <grpcpp/impl/codegen/client_unary_call.h>

#include <cmath>
#include <future>
#include <limits>
#include <thread>

#include "grpc/health/v1/health.grpc.pb.h"
#include "grpc/reflection/v1alpha/reflection.grpc.pb.h"
#include "tests/server/plain_client.h"
#include "tests/support/errors.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

class Protocol : public testing::Test {
 protected:
  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  const ServerProcess& server() const { return *server_; }

  // `Request` may be another message than the one that the call takes.
  template <class Request>
  grpc::Status call(const Request& request, v1::EvaluateResponse& response) const {
    Call context;
    const grpc::internal::RpcMethod method("/radclosure.v1.ClosureService/Evaluate",
                                           grpc::internal::RpcMethod::NORMAL_RPC);
    return grpc::internal::BlockingUnaryCall(channel_.get(), method, &context, request, &response);
  }

  template <class Request>
  void expect_refusal(const Request& request, grpc::StatusCode code,
                      const std::vector<std::string>& phrases) const {
    v1::EvaluateResponse response;
    const grpc::Status status = call(request, response);
    EXPECT_EQ(status.error_code(), code) << status.error_message();
    EXPECT_TRUE(mentions(status.error_message(), phrases));
    EXPECT_TRUE(call(request_at_rest({3}), response).ok()) << "the server did not go on";
  }

 private:
  std::unique_ptr<ServerProcess> server_ = start_server();
  std::shared_ptr<grpc::Channel> channel_ = plain_channel(server_->address());
};

TEST_F(Protocol, AnswersWithColumnsAndStatusesAsTheProtoSays) {
  v1::EvaluateRequest request = request_at_rest({3, -1, std::nan("")});
  request.clear_outputs();
  for (const char* name : {"Pzz", "flux", "E"}) request.add_outputs(name);
  v1::EvaluateResponse response;
  Call context;
  ASSERT_TRUE(v1::ClosureService::Stub(channel()).Evaluate(&context, request, &response).ok());

  std::string names;
  for (const v1::Column& column : response.outputs()) names += column.name() + " ";
  EXPECT_EQ(names, "Pzz Pxx Pxy Pxz Pyy Pyz E ");
  EXPECT_EQ(response.cells(), 3U);
  EXPECT_EQ(response.status(), std::string("\0\0\0\0\1\0\0\0\x10\0\0\0", 12));
  const std::vector<double> pzz = doubles_in(response.outputs(0));
  ASSERT_EQ(pzz.size(), 3U);
  EXPECT_DOUBLE_EQ(pzz[0], 1);
  EXPECT_EQ(pzz[1], 0);
  EXPECT_TRUE(std::isnan(pzz[2]));
}

TEST_F(Protocol, RefusesAWrongRequestAndGoesOn) {
  constexpr grpc::StatusCode kWrong = grpc::StatusCode::INVALID_ARGUMENT;
  v1::EvaluateRequest request = request_at_rest({1, 2, 3});
  request.mutable_inputs(0)->mutable_values()->pop_back();
  expect_refusal(request, kWrong, {"'E' has 23 bytes", "not whole doubles"});

  request = request_at_rest({1, 2, 3});
  request.set_cells(4);
  expect_refusal(request, kWrong, {"'E' has 3 values", "give 4"});

  expect_refusal(v1::EvaluateRequest(), kWrong, {"missing columns: 'N', 'E'"});

  request = request_at_rest({1});
  request.mutable_method()->set_closure(std::string(1'000'000, 'x'));
  expect_refusal(request, kWrong, {"a name has over 256 bytes"});

  grpc::Slice noise("\xff\xff\xff");
  expect_refusal(grpc::ByteBuffer(&noise, 1), kWrong, {"not a valid radclosure.v1"});
}

TEST_F(Protocol, RefusesAHugeAnswerToATinyRequest) {
  v1::EvaluateRequest request = request_at_rest({1});
  request.set_cells(2'000'000);
  expect_refusal(request, grpc::StatusCode::RESOURCE_EXHAUSTED,
                 {"--max-constant-answer", "over 4 MiB", "at most"});
  request.set_cells(std::numeric_limits<std::uint64_t>::max());
  expect_refusal(request, grpc::StatusCode::RESOURCE_EXHAUSTED, {"--max-cells", "at most 4000000"});
}

TEST_F(Protocol, AStreamAnswersInOrderUpToAWrongRequest) {
  constexpr int kChunks = 60;
  const Stream stream(channel());
  const std::future<void> writer = std::async(std::launch::async, [&] {
    for (int i = 0; i < kChunks; ++i) {
      stream.ends->Write(request_at_rest(std::vector<double>(i % 3 == 0 ? 30'000 : 1, 3.0 * i)));
    }
    stream.ends->Write({});
    stream.ends->Write(request_at_rest({1}));
  });
  int answers = 0;
  for (v1::EvaluateResponse response; stream.ends->Read(&response); ++answers) {
    EXPECT_DOUBLE_EQ(doubles_in(response.outputs(0)).back(), answers);
  }
  writer.wait();
  EXPECT_EQ(answers, kChunks);
  EXPECT_EQ(stream.ends->Finish().error_code(), grpc::StatusCode::INVALID_ARGUMENT);
}

TEST_F(Protocol, IdleAndAbandonedStreamsHoldNoThread) {
  std::vector<std::unique_ptr<Stream>> streams(100);
  for (auto& stream : streams) {
    stream = std::make_unique<Stream>(channel());
    ASSERT_DOUBLE_EQ(stream->pressure(3), 1);
  }
  for (const auto& stream : streams) {
    stream->ends->Write(request_at_rest(std::vector<double>(10'000, 1)));
    stream->call.TryCancel();
  }
  EXPECT_DOUBLE_EQ(Stream(channel()).pressure(6), 2);
}

TEST_F(Protocol, AClientThatDoesNotReadNeitherGrowsTheServerNorBlocksOthers) {
  Stream greedy(channel());
  v1::EvaluateRequest request = request_at_rest({1});
  request.set_cells(20'000);  // 1 MB for each answer
  const double before = server().peak_megabytes();
  const std::future<void> writer = std::async(std::launch::async, [&] {
    for (int i = 0; i < 2000 && greedy.ends->Write(request);) ++i;
  });
  const Stream other(plain_channel(server().address()));
  for (int i = 0; i < 2000; ++i) EXPECT_DOUBLE_EQ(other.pressure(3), 1);
  // The server holds one answer for each of its threads.
  EXPECT_LT(server().peak_megabytes() - before, 100 + 2 * std::thread::hardware_concurrency());
  greedy.call.TryCancel();
}

TEST_F(Protocol, OffersTheStandardHealthService) {
  for (const char* service : {"", "radclosure.v1.ClosureService"}) {
    grpc::health::v1::HealthCheckRequest request;
    request.set_service(service);
    grpc::health::v1::HealthCheckResponse response;
    Call context;
    ASSERT_TRUE(grpc::health::v1::Health::Stub(channel()).Check(&context, request, &response).ok());
    EXPECT_EQ(response.status(), grpc::health::v1::HealthCheckResponse::SERVING);
  }
}

TEST_F(Protocol, OffersReflection) {
  namespace reflection = grpc::reflection::v1alpha;
  Call context;
  const auto stream = reflection::ServerReflection::Stub(channel()).ServerReflectionInfo(&context);
  reflection::ServerReflectionRequest request;
  reflection::ServerReflectionResponse response;

  request.set_list_services("");
  ASSERT_TRUE(stream->Write(request) && stream->Read(&response));
  EXPECT_TRUE(mentions(response.DebugString(), {"radclosure.v1.ClosureService", "v1.Health"}));

  const reflection::ListServiceResponse listed = response.list_services_response();
  for (const reflection::ServiceResponse& service : listed.service()) {
    request.set_file_containing_symbol(service.name());
    ASSERT_TRUE(stream->Write(request) && stream->Read(&response));
    ASSERT_TRUE(response.has_file_descriptor_response()) << service.name();
    const std::string method = service.name().ends_with("Health")       ? "Watch"
                               : service.name().ends_with("Reflection") ? "ServerReflectionInfo"
                                                                        : "EvaluateStream";
    // gRPC repeats the files that it has sent on this stream before.
    const auto& files = response.file_descriptor_response().file_descriptor_proto();
    EXPECT_TRUE(mentions(*files.rbegin(), {method}));
  }
}

}  // namespace
}  // namespace radclosure::test
