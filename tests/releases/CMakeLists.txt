# Each release's programs, built with the present headers and libraries.
file(GLOB releases RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.*.*)
foreach(release IN LISTS releases)
  client_program(${release}_every_name radclosure ${release}/every_name.cc)
  client_program(${release}_cpp radclosure ${release}/close_cells.cc)
  client_program(${release}_c c ${release}/close_cells.c)
  client_program(${release}_fortran fortran ${release}/close_cells.f90)
  client_program(${release}_module_test fortran ${release}/module_test.f90)
endforeach()
