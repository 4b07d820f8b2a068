find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.71)
find_package(prometheus-cpp REQUIRED)
find_package(spdlog REQUIRED)

radclosure_library(server access.cc budget.cc call.cc calls.cc census.cc description_messages.cc
  listener.cc logging.cc metrics.cc metrics_page.cc request_reader.cc server.cc service.cc
  tcp_port.cc turns.cc work.cc)
target_link_libraries(radclosure_server
  PUBLIC radclosure::embedded radclosure::wire spdlog::spdlog prometheus-cpp::core
  PRIVATE radclosure_proto health_proto gRPC::grpc++_reflection OpenSSL::Crypto
          PkgConfig::microhttpd)
