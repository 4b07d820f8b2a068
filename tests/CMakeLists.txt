find_package(GTest REQUIRED)
include(GoogleTest)

radclosure_library(test_support support/coordinates.cc support/fields.cc support/jumps.cc
  support/light.cc support/mean_opacity.cc support/sets_sweep.cc support/spectra.cc support/states.cc
  support/sweep.cc support/table.cc)
target_link_libraries(radclosure_test_support PUBLIC radclosure::exact GTest::gtest
  PRIVATE Boost::headers)

function(radclosure_tests name)
  add_executable(${name} ${ARGN})
  radclosure_own_code(${name})
  # The folders of the tests are small, so a whole program is one unit.
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP all)
  target_link_libraries(${name} PRIVATE radclosure::test_support GTest::gtest_main)
  gtest_discover_tests(${name} NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 300)
endfunction()

# The tests' own arithmetic is light, and compiles in half the time this way.
add_compile_options(-O1)

radclosure_tests(kernel_tests
  common/closures/accuracy_test.cc common/closures/principal_axes_test.cc
  common/closures/grad14_test.cc common/closures/m1_test.cc common/closures/repair_test.cc
  common/closures/two_moment_test.cc common/coupling/hard_cases_test.cc
  common/coupling/continuity_test.cc common/coupling/first_root_test.cc common/coupling/push_test.cc
  common/coupling/relax_test.cc common/coupling/sweep_test.cc common/engine/code_units_test.cc
  common/light/initialize_test.cc common/engine/catalogue_test.cc common/engine/driver_test.cc
  common/engine/robustness_test.cc common/engine/units_test.cc common/exact/moments_test.cc
  common/engine/reuse_test.cc common/coupling/spectral_step_test.cc common/extinction/positive_test.cc
  common/closures/from_energy_test.cc common/coupling/compton_test.cc common/coupling/sets_test.cc
  common/extinction/extinction_test.cc common/geometry/curved_space_test.cc
  common/geometry/variables_test.cc common/grad/general_test.cc common/opacity/processes_test.cc
  common/opacity/spectral_law_test.cc common/speeds/speeds_test.cc
  common/coupling/tolerance_test.cc common/coupling/true_root_test.cc)
target_link_libraries(kernel_tests PRIVATE Boost::headers)

radclosure_tests(cell_tests common/cell/closures_test.cc common/cell/float_test.cc
  common/cell/geometry_test.cc common/cell/sets_test.cc common/cell/spectrum_test.cc
  common/cell/layout_test.cc common/cell/step_test.cc)
target_link_libraries(cell_tests PRIVATE Boost::headers)
target_compile_definitions(cell_tests PRIVATE RADCLOSURE_NO_FORCED_INLINING)

add_executable(relax_sweep relax_sweep.cc)
radclosure_own_code(relax_sweep)
target_link_libraries(relax_sweep PRIVATE radclosure::test_support)

if(NOT RADCLOSURE_PROGRAMS)
  return()
endif()

radclosure_library(test_programs support/programs.cc)
target_link_libraries(radclosure_test_programs PUBLIC radclosure::test_support radclosure::process)
target_compile_definitions(radclosure_test_programs PRIVATE
  RADCLOSURE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" RADCLOSURE_BINARY_DIR="${PROJECT_BINARY_DIR}")

radclosure_proto_library(reflection_proto grpc/reflection/v1alpha/reflection.proto)

add_executable(remote_only client/remote_only.cc)
radclosure_own_code(remote_only)
target_link_libraries(remote_only PRIVATE radclosure::remote)

radclosure_tests(service_tests
  client/cli/commands_test.cc client/cli/eval_test.cc client/cli/relax_test.cc
  client/cpp/blocks_test.cc client/cpp/evaluator_test.cc
  client/cpp/remote_test.cc client/examples/hydro_test.cc
  client/libraries_test.cc common/opacity/mean_table_test.cc
  conformance/cases_test.cc deploy/sample_test.cc server/lifecycle_test.cc server/protocol_test.cc)
target_link_libraries(service_tests PRIVATE radclosure::test_programs radclosure::radclosure
  radclosure_proto health_proto reflection_proto)
add_dependencies(service_tests kernel_tests radclosure radclosure_hydro remote_only)

# These are few enough to build again with each sanitizer.
radclosure_tests(cluster_tests
  client/cpp/sharing_test.cc common/engine/any_bits_test.cc server/concurrency_test.cc
  server/turns_test.cc support/grpc_ordering.cc)
target_link_libraries(cluster_tests
  PRIVATE radclosure::test_programs radclosure::remote radclosure::server)
add_subdirectory(fuzz)

add_executable(soak soak.cc)
radclosure_own_code(soak)
target_link_libraries(soak PRIVATE radclosure::test_programs radclosure::remote)
add_test(NAME soak COMMAND soak 64 5)

radclosure_tests(c_tests client/c/api_test.cc)
target_link_libraries(c_tests PRIVATE radclosure::test_programs radclosure::c)

# It replaces malloc, as the sanitizers do.
if(NOT RADCLOSURE_SANITIZE)
  radclosure_tests(allocation_tests common/engine/allocation_test.cc)
  target_link_libraries(allocation_tests PRIVATE radclosure::c_embedded)
endif()

# A program that uses one language's client, held to that language's standard.
set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(strict_fortran -std=f2003 -pedantic -fcheck=bounds,pointer -ffpe-trap=invalid,zero,overflow)
radclosure_own_code(radclosure_fortran)
target_compile_options(radclosure_fortran PRIVATE ${strict_fortran} -ffree-line-length-100)
function(client_program name library source)
  add_executable(${name} ${source})
  radclosure_own_code(${name})
  target_link_libraries(${name} PRIVATE radclosure::${library})
  target_compile_options(${name} PRIVATE $<$<COMPILE_LANGUAGE:C>:-pedantic>
                         "$<$<COMPILE_LANGUAGE:Fortran>:${strict_fortran}>")
endfunction()

client_program(close_cells_cpp radclosure ../client/examples/close_cells.cc)
client_program(close_cells_c c ../client/examples/close_cells.c)
client_program(close_cells_fortran fortran ../client/examples/close_cells.f90)
client_program(driver_cpp radclosure conformance/driver.cc)
client_program(driver_c c conformance/driver.c)
client_program(driver_fortran fortran conformance/driver.f90)
client_program(module_test fortran client/fortran/module_test.f90)
client_program(embedded_only embedded deploy/consumer/embedded.cc)
client_program(other_protobuf c client/c/other_protobuf.cc)
set_target_properties(other_protobuf PROPERTIES ENABLE_EXPORTS ON)
add_subdirectory(releases)

if(NOT RADCLOSURE_SANITIZE)
  add_subdirectory(../client/examples/cell cell_examples)
  add_executable(cell_in_float common/cell/in_float.cc)
  radclosure_own_code(cell_in_float)
  target_link_libraries(cell_in_float PRIVATE radclosure::cell)
  set_target_properties(cell_in_float PROPERTIES CXX_STANDARD 17)
  target_compile_options(cell_in_float PRIVATE
    -Wpedantic -Wconversion -Wdouble-promotion -fno-exceptions -fno-rtti)
  add_test(NAME cell_in_float COMMAND cell_in_float)

  add_library(signal_at_call MODULE client/cli/signal_at_call.c)
  radclosure_own_code(signal_at_call)
  target_compile_options(signal_at_call PRIVATE -U_FORTIFY_SOURCE)  # which would define open()
  target_compile_definitions(signal_at_call PRIVATE _DEFAULT_SOURCE)
  target_link_libraries(signal_at_call PRIVATE Threads::Threads)
endif()

# Debian's Python is the one that has Debian's packages. A conda environment's comes before it.
find_program(RADCLOSURE_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB_RECURSE python_tests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS python_tests)
  add_test(NAME ${file} COMMAND ${RADCLOSURE_PYTHON} -B -m pytest -q --tb=short ${file}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${file} PROPERTIES
    ENVIRONMENT RADCLOSURE_BUILD=${PROJECT_BINARY_DIR} TIMEOUT 1800 COST 100)
endforeach()
# MPI's ranks poll, and get several times slower beside a compiler.
set_tests_properties(client/examples/test_cluster.py PROPERTIES RUN_SERIAL ON COST 300)
# These two compile the library, so they start early.
set_tests_properties(deploy/test_packages.py deploy/test_pip.py PROPERTIES COST 200)
