# Each release's programs, built with the present headers and libraries.
function(release_programs name library file)
  file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */${file})
  foreach(source IN LISTS sources)
    string(REGEX REPLACE /.* "" release ${source})
    client_program(${release}_${name} ${library} ${source})
    target_link_libraries(${release}_${name} PRIVATE ${ARGN})
  endforeach()
endfunction()

release_programs(every_name radclosure every_name.cc)
release_programs(cpp radclosure close_cells.cc)
release_programs(c c close_cells.c)
release_programs(fortran fortran close_cells.f90)
release_programs(module_test fortran module_test.f90)

if(RADCLOSURE_SANITIZE)
  return()
endif()

# These compile the formulas themselves, which is quickest with no optimisation.
set(CMAKE_CXX_STANDARD 17)
add_compile_options(-O0)
add_compile_definitions(RADCLOSURE_NO_FORCED_INLINING)
release_programs(every_cell_name cell cell/every_cell_name.cc)
release_programs(close_cell cell cell/close_cell.cc)

# Debian's Kokkos is part of Trilinos.
find_library(TRILINOS_KOKKOS trilinos_kokkoscore)
find_path(TRILINOS_KOKKOS_HEADERS Kokkos_Core.hpp PATH_SUFFIXES trilinos)
if(TRILINOS_KOKKOS AND TRILINOS_KOKKOS_HEADERS)
  include_directories(SYSTEM ${TRILINOS_KOKKOS_HEADERS})
  release_programs(kokkos_transport cell cell/kokkos_transport.cc ${TRILINOS_KOKKOS})
endif()
