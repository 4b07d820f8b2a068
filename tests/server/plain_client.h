// A client written from the .proto file alone, with gRPC's generated code.
#pragma once

#include <grpcpp/create_channel.h>

#include <chrono>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include "radclosure/v1/closure_service.grpc.pb.h"

namespace radclosure::test {

inline std::shared_ptr<grpc::Channel> plain_channel(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt("grpc.enable_http_proxy", 0);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

/// A context that ends a call that hangs.
struct Call : grpc::ClientContext {
  Call() { set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(60)); }
};

inline void add_input(v1::EvaluateRequest& request, const std::string& name,
                      const std::vector<double>& values) {
  v1::Column& column = *request.add_inputs();
  column.set_name(name);
  column.set_values(values.data(), values.size() * sizeof(double));
}

inline std::vector<double> doubles_in(const v1::Column& column) {
  std::vector<double> values(column.values().size() / sizeof(double));
  std::memcpy(values.data(), column.values().data(), values.size() * sizeof(double));
  return values;
}

/// Asks for M1's pressure in cells at rest, which is a third of their energy.
inline v1::EvaluateRequest request_at_rest(const std::vector<double>& energies) {
  v1::EvaluateRequest request;
  request.mutable_method()->set_closure("m1");
  request.set_cells(energies.size());
  add_input(request, "E", energies);
  for (const char* name : {"Fx", "Fy", "Fz"}) add_input(request, name, {0});
  request.add_outputs("flux");
  return request;
}

/// An open EvaluateStream.
struct Stream {
  explicit Stream(const std::shared_ptr<grpc::Channel>& channel)
      : ends(v1::ClosureService::Stub(channel).EvaluateStream(&call)) {}

  /// Sends one cell and returns its Pxx, or −1 if the stream has ended.
  double pressure(double energy) const {
    v1::EvaluateResponse response;
    if (!ends->Write(request_at_rest({energy})) || !ends->Read(&response)) return -1;
    return doubles_in(response.outputs(0)).at(0);
  }

  Call call;
  std::unique_ptr<grpc::ClientReaderWriter<v1::EvaluateRequest, v1::EvaluateResponse>> ends;
};

}  // namespace radclosure::test
