# Generates the messages and stubs of `proto`, a path under this folder, as a library.
function(radclosure_proto_library target proto)
  set(root ${PROJECT_SOURCE_DIR}/proto)
  string(REGEX REPLACE "\\.proto$" "" stem ${CMAKE_CURRENT_BINARY_DIR}/${proto})
  set(generated ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
  add_custom_command(OUTPUT ${generated} DEPENDS ${root}/${proto}
    COMMAND protobuf::protoc -I ${root} ${root}/${proto}
            --cpp_out=${CMAKE_CURRENT_BINARY_DIR} --grpc_out=${CMAKE_CURRENT_BINARY_DIR}
            --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  add_library(${target} STATIC ${generated})
  target_include_directories(${target} SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${target} PUBLIC gRPC::grpc++ protobuf::libprotobuf)
endfunction()

radclosure_proto_library(radclosure_proto radclosure/v1/closure_service.proto)
radclosure_proto_library(health_proto grpc/health/v1/health.proto)
