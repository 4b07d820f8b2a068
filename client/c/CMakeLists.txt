add_library(radclosure_c_functions OBJECT batch.cc description_json.cc evaluator.cc)
radclosure_own_code(radclosure_c_functions)
target_include_directories(radclosure_c_functions PRIVATE include ../cpp/include)
target_link_libraries(radclosure_c_functions
  PRIVATE radclosure::interface nlohmann_json::nlohmann_json)

function(radclosure_c_library name file)
  add_library(radclosure_${name} SHARED $<TARGET_OBJECTS:radclosure_c_functions> ${ARGN})
  add_library(radclosure::${name} ALIAS radclosure_${name})
  radclosure_own_code(radclosure_${name})
  radclosure_public_headers(radclosure_${name} include)
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  # gRPC's target names Protobuf, of which nothing is used. Its and TBB's threads outlive a dlclose.
  target_link_options(radclosure_${name} PRIVATE LINKER:--as-needed LINKER:-z,nodelete
    LINKER:--version-script=${exports})
  # The interface only grows, so the number in libradclosure.so.1 stays.
  set_target_properties(radclosure_${name} PROPERTIES OUTPUT_NAME ${file} EXPORT_NAME ${name}
    SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${exports})
endfunction()

radclosure_c_library(c radclosure)
target_link_libraries(radclosure_c PRIVATE radclosure::radclosure)

# The same functions for hosts that want no gRPC. Its own connect() knows no servers.
radclosure_c_library(c_embedded radclosure_c_embedded ../cpp/connect.cc)
target_include_directories(radclosure_c_embedded PRIVATE ../cpp/include)
target_link_libraries(radclosure_c_embedded PRIVATE radclosure::embedded)
