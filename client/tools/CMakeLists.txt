find_package(CLI11 REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(liblzf REQUIRED)
find_package(spdlog REQUIRED)
find_package(ZLIB REQUIRED)

radclosure_library(bench bench/bench.cc bench/calls.cc bench/compare.cc bench/copy_loop.cc
  bench/geometry.cc bench/plain_loops.cc bench/problems.cc bench/sets.cc bench/socket_exchange.cc
  bench/spectra.cc bench/timing.cc bench/workload.cc)
set_source_files_properties(bench/copy_loop.cc bench/plain_loops.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# As a user's compiler does by default.
set_source_files_properties(bench/plain_loops.cc PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
target_link_libraries(radclosure_bench
  PRIVATE radclosure::radclosure radclosure::exact radclosure::process radclosure_highway)

radclosure_library(process bench/server_process.cc)

radclosure_library(files files/draft.cc files/float_range.cc files/formats.cc files/gzip.cc
  files/hdf5.cc files/hdf5_axes.cc files/hdf5_catalogue.cc files/hdf5_column.cc files/hdf5_copies.cc
  files/hdf5_encoding.cc files/hdf5_filters.cc files/hdf5_layout.cc files/hdf5_listings.cc
  files/hdf5_ownership.cc files/hdf5_parts.cc files/hdf5_reader.cc files/hdf5_reordering.cc
  files/hdf5_replacement.cc files/hdf5_scales.cc files/hdf5_storage.cc files/hdf5_values.cc
  files/hdf5_writer.cc files/leftover.cc files/output_file.cc files/text_files.cc
  files/update_lock.cc)
target_link_libraries(radclosure_files PUBLIC radclosure::interface
  PRIVATE hdf5::hdf5_hl HDF5::HDF5 liblzf::liblzf ZLIB::ZLIB)

add_executable(radclosure cli/bins.cc cli/describe.cc cli/eval.cc cli/flags.cc cli/flux_check.cc
  cli/flux_over_c.cc cli/inputs.cc cli/main.cc cli/messages.cc cli/output_checks.cc cli/ping.cc
  cli/serve.cc cli/serve_flags.cc cli/settings_file.cc cli/spectrum_file.cc
  cli/symmetry.cc cli/table_flags.cc cli/unused.cc)
radclosure_own_code(radclosure)
target_link_libraries(radclosure
  PRIVATE radclosure::radclosure radclosure::bench radclosure::files radclosure::server CLI11::CLI11)
set_target_properties(radclosure PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
