// Any bytes as a request, all the way to its answer. The first byte chooses the call.
#include <spdlog/sinks/null_sink.h>

#include "common/wire/fields.h"
#include "common/wire/protocol.h"
#include "common/wire/requests.h"
#include "server/work.h"

namespace radclosure::server {
namespace {

void answer(Service& service, Caller& caller, const Rpc& rpc, grpc::ByteBuffer message) {
  Work work(service, caller, rpc, message);
  work.admit(true);
  while (!work.take_turn(std::chrono::seconds(1))) {
  }
}

void fuzz(const Rpc& rpc, std::string_view bytes) try {
  static Service service(
      {}, {.cells = 20}, true,
      std::make_shared<spdlog::logger>("", std::make_shared<spdlog::sinks::null_sink_mt>()));
  Caller caller;
  if (rpc.kind == Rpc::kShare) {
    answer(service, caller, rpc,
           wire::to_buffer(wire::integer_field(wire::share_request::kRegionBytes, 4096)));
  }
  // gRPC may cut a message anywhere.
  std::vector<grpc::Slice> slices;
  for (std::size_t size = 1; !bytes.empty(); size += 7) {
    slices.emplace_back(std::string(bytes.substr(0, size)));
    bytes.remove_prefix(slices.back().size());
  }
  answer(service, caller, rpc, {slices.data(), slices.size()});
} catch (const Error& error) {
  if (error.code() == ErrorCode::kInternal) throw;
}

}  // namespace
}  // namespace radclosure::server

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using radclosure::server::kRpcs;
  if (size > 0)
    radclosure::server::fuzz(kRpcs[(data[0] & 0x7f) % kRpcs.size()], {data + 1, size - 1});
  return 0;
}
