find_package(spdlog REQUIRED)

radclosure_library(server batch_messages.cc calls.cc description_messages.cc listener.cc server.cc
  service.cc)
target_link_libraries(radclosure_server PUBLIC radclosure::embedded spdlog::spdlog
  PRIVATE radclosure::wire radclosure_proto gRPC::grpc++_reflection)
