# Both evaluators, for a program that chooses between them at run time.
radclosure_library(radclosure connect.cc)
set_target_properties(radclosure_radclosure PROPERTIES OUTPUT_NAME radclosure_connect)
radclosure_public_headers(radclosure_radclosure include)
target_link_libraries(radclosure_radclosure PUBLIC radclosure::embedded)

if(RADCLOSURE_SERVICE)
  radclosure_library(remote access.cc addresses.cc batch_cargo.cc dispatch.cc lane.cc remote.cc
    servers.cc session.cc shared_region.cc staging.cc suspensions.cc)
  radclosure_public_headers(radclosure_remote include)
  target_link_libraries(radclosure_remote PUBLIC radclosure::interface PRIVATE radclosure::wire)
  target_link_libraries(radclosure_radclosure PUBLIC radclosure::remote)
  target_compile_definitions(radclosure_radclosure PRIVATE RADCLOSURE_SERVICE)
endif()
