# In the order in which they must be compiled.
set(RADCLOSURE_FORTRAN_FILES
  radclosure_c.f90 radclosure_columns.f90 radclosure_batches.f90 radclosure.f90)

# Adds radclosure::fortran and radclosure::fortran_embedded if the project has Fortran. A compiled
# module suits only its own compiler, so each project builds it from the source in `folder`.
function(radclosure_add_fortran folder)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET radclosure_fortran)
    return()
  endif()
  list(TRANSFORM RADCLOSURE_FORTRAN_FILES PREPEND ${folder}/ OUTPUT_VARIABLE sources)
  foreach(kind IN ITEMS "" _embedded)
    set(target radclosure_fortran${kind})
    set(modules ${CMAKE_CURRENT_BINARY_DIR}/radclosure${kind}_modules)
    add_library(${target} STATIC EXCLUDE_FROM_ALL ${sources})
    add_library(radclosure::fortran${kind} ALIAS ${target})
    set_target_properties(${target} PROPERTIES Fortran_MODULE_DIRECTORY ${modules})
    target_include_directories(${target} PUBLIC ${modules})
    target_link_libraries(${target} PUBLIC radclosure::c${kind})
  endforeach()
endfunction()
