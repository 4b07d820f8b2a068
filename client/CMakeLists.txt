find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)

radclosure_library(remote cpp/batch_calls.cc cpp/call.cc cpp/connection.cc cpp/remote.cc)
target_include_directories(radclosure_remote PUBLIC cpp/include)
target_link_libraries(radclosure_remote PUBLIC radclosure::interface PRIVATE radclosure::wire)

# Both evaluators, for a program that chooses between them at run time.
add_library(radclosure_both INTERFACE)
add_library(radclosure::radclosure ALIAS radclosure_both)
target_link_libraries(radclosure_both INTERFACE radclosure::embedded radclosure::remote)

radclosure_library(bench bench/bench.cc bench/compare.cc bench/copy_loop.cc bench/problems.cc
  bench/socket_exchange.cc bench/workload.cc)
target_link_libraries(radclosure_bench
  PRIVATE radclosure::radclosure radclosure::exact radclosure::process radclosure_highway)

radclosure_library(process bench/server_process.cc)

radclosure_library(files cli/output_file.cc)
target_link_libraries(radclosure_files PUBLIC radclosure::interface)

add_executable(radclosure cli/describe.cc cli/eval.cc cli/main.cc cli/serve.cc)
radclosure_own_code(radclosure)
target_link_libraries(radclosure
  PRIVATE radclosure::radclosure radclosure::bench radclosure::files radclosure::server CLI11::CLI11)
set_target_properties(radclosure PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(radclosure_example examples/close_cells.cc)
radclosure_own_code(radclosure_example)
target_link_libraries(radclosure_example PRIVATE radclosure::radclosure)

add_subdirectory(examples/hydro)
