find_package(nlohmann_json 3 REQUIRED)

add_library(radclosure_c SHARED batch.cc description_json.cc evaluator.cc)
add_library(radclosure::c ALIAS radclosure_c)
radclosure_own_code(radclosure_c)
radclosure_public_headers(radclosure_c include)
target_link_libraries(radclosure_c PRIVATE radclosure::radclosure nlohmann_json::nlohmann_json)
# gRPC's target names Protobuf, of which nothing is used. Its threads outlive a dlclose.
target_link_options(radclosure_c PRIVATE LINKER:--as-needed LINKER:-z,nodelete
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
# The interface only grows, so the number in libradclosure.so.1 stays.
set_target_properties(radclosure_c PROPERTIES OUTPUT_NAME radclosure EXPORT_NAME c SOVERSION 1
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
