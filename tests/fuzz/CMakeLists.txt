# Any compiler checks the targets. Only Clang links them, with libFuzzer.
foreach(name requests tables)
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND RADCLOSURE_SANITIZE MATCHES address)
    add_executable(fuzz_${name} ${name}.cc)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${name}.cc)
  endif()
  radclosure_own_code(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE radclosure::server radclosure::wire radclosure::embedded)
endforeach()

# Coverage guides the fuzzers through the readers. In the kernels it would only slow them.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND RADCLOSURE_SANITIZE MATCHES address)
  foreach(library interface wire server)
    target_compile_options(radclosure_${library} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
  set(readers core/options.cc core/recipe.cc engine/program.cc opacity/bins.cc
    opacity/energy_table_file.cc opacity/log_column.cc opacity/mean_table.cc
    opacity/mean_table_file.cc opacity/processes.cc opacity/spectrum_text.cc)
  list(TRANSFORM readers PREPEND ${PROJECT_SOURCE_DIR}/common/)
  set_source_files_properties(${readers} TARGET_DIRECTORY radclosure_embedded
    PROPERTIES COMPILE_OPTIONS -fsanitize=fuzzer-no-link)
endif()
