find_package(spdlog REQUIRED)

radclosure_library(server calls.cc listener.cc server.cc service.cc)
target_link_libraries(radclosure_server PUBLIC radclosure::embedded spdlog::spdlog
  PRIVATE radclosure::wire gRPC::grpc++_reflection)
