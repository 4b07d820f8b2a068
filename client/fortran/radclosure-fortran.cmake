# In the order in which they must be compiled.
set(RADCLOSURE_FORTRAN_FILES
  radclosure_c.f90 radclosure_columns.f90 radclosure_batches.f90 radclosure.f90)

# Adds radclosure::fortran if the project has Fortran. A compiled module suits only its own
# compiler, so each project builds it from the source in `folder`.
function(radclosure_add_fortran folder)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET radclosure_fortran)
    return()
  endif()
  list(TRANSFORM RADCLOSURE_FORTRAN_FILES PREPEND ${folder}/ OUTPUT_VARIABLE sources)
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/radclosure_modules)
  add_library(radclosure_fortran STATIC EXCLUDE_FROM_ALL ${sources})
  add_library(radclosure::fortran ALIAS radclosure_fortran)
  set_target_properties(radclosure_fortran PROPERTIES Fortran_MODULE_DIRECTORY ${modules})
  target_include_directories(radclosure_fortran PUBLIC ${modules})
  target_link_libraries(radclosure_fortran PUBLIC radclosure::c)
endfunction()
