find_package(Boost REQUIRED)
find_package(GTest REQUIRED)
include(GoogleTest)

radclosure_library(test_support support/fields.cc support/light.cc support/states.cc
  support/sweep.cc support/table.cc)
target_link_libraries(radclosure_test_support PUBLIC radclosure::exact GTest::gtest)

function(radclosure_tests name)
  add_executable(${name} ${ARGN})
  radclosure_own_code(${name})
  target_link_libraries(${name} PRIVATE radclosure::test_support GTest::gtest_main)
  gtest_discover_tests(${name} NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 300)
endfunction()

# The tests' own arithmetic is light, and compiles in half the time this way.
add_compile_options(-O1)

radclosure_tests(kernel_tests
  common/closures/accuracy_test.cc
  common/closures/grad14_test.cc common/closures/m1_test.cc common/closures/repair_test.cc
  common/closures/two_moment_test.cc common/coupling/hard_cases_test.cc
  common/coupling/relax_test.cc common/coupling/sweep_test.cc common/engine/code_units_test.cc
  common/light/initialize_test.cc common/engine/catalogue_test.cc common/engine/driver_test.cc
  common/engine/robustness_test.cc common/engine/units_test.cc common/exact/moments_test.cc
  common/extinction/extinction_test.cc common/geometry/curved_space_test.cc
  common/grad/general_test.cc common/opacity/processes_test.cc common/speeds/speeds_test.cc)
target_link_libraries(kernel_tests PRIVATE Boost::headers)

add_executable(relax_sweep relax_sweep.cc)
radclosure_own_code(relax_sweep)
target_link_libraries(relax_sweep PRIVATE radclosure::test_support)

if(NOT RADCLOSURE_SERVICE)
  return()
endif()

radclosure_library(test_programs support/programs.cc)
target_link_libraries(radclosure_test_programs PUBLIC radclosure::test_support radclosure::process)
target_compile_definitions(radclosure_test_programs PRIVATE
  RADCLOSURE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" RADCLOSURE_BINARY_DIR="${PROJECT_BINARY_DIR}")

find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATH_SUFFIXES share/grpc-proto REQUIRED)
radclosure_proto_library(health_proto ${GRPC_PROTO_DIR} grpc/health/v1/health.proto)
radclosure_proto_library(reflection_proto ${GRPC_PROTO_DIR}
                         grpc/reflection/v1alpha/reflection.proto)

add_executable(remote_only client/remote_only.cc)
radclosure_own_code(remote_only)
target_link_libraries(remote_only PRIVATE radclosure::remote)

radclosure_tests(service_tests
  client/cli/commands_test.cc client/cli/eval_test.cc client/cli/relax_test.cc
  client/cpp/evaluator_test.cc
  client/cpp/remote_test.cc client/examples/hydro_test.cc
  client/libraries_test.cc common/opacity/mean_table_test.cc
  conformance/cases_test.cc deploy/sample_test.cc server/lifecycle_test.cc server/protocol_test.cc)
target_link_libraries(service_tests PRIVATE radclosure::test_programs radclosure::remote
  radclosure_proto health_proto reflection_proto)
add_dependencies(service_tests kernel_tests radclosure radclosure_example radclosure_hydro
  remote_only)
