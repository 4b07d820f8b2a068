# Finds the packages that the libraries need. Within another project, which may want only
# radclosure::cell, a missing one turns RADCLOSURE_CELL_ONLY on. Otherwise it is an error.

# CMake's module also finds a Boost that is only headers, with no package file.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 OLD)
endif()

macro(radclosure_find package)
  if(RADCLOSURE_CELL_ONLY)
  elseif(PROJECT_IS_TOP_LEVEL OR RADCLOSURE_PROGRAMS OR RADCLOSURE_TESTS)
    find_package(${package} ${ARGN} REQUIRED)
  else()
    find_package(${package} ${ARGN} QUIET)
    if(NOT ${package}_FOUND)
      message(NOTICE "radclosure offers only radclosure::cell, since ${package} was not found. "
                     "If you want no more, set RADCLOSURE_CELL_ONLY.")
      set(RADCLOSURE_CELL_ONLY ON)
    endif()
  endif()
endmacro()

# A conda environment's compiler goes with that environment's libraries, and not the system's.
cmake_path(SET compiler_prefix NORMALIZE "${CMAKE_CXX_COMPILER}/../..")
if(IS_DIRECTORY "${compiler_prefix}/conda-meta")
  list(APPEND CMAKE_PREFIX_PATH "${compiler_prefix}")
endif()

radclosure_find(fmt)
radclosure_find(Threads)
radclosure_find(Boost 1.70)
radclosure_find(FastFloat)
radclosure_find(hwy 1.0)
radclosure_find(TBB)
# Asked for 3.4, Eigen 5 refuses, and Eigen 3.4.0 refuses a range that holds both.
radclosure_find(Eigen3 NO_MODULE)
if(NOT RADCLOSURE_CELL_ONLY AND Eigen3_VERSION VERSION_LESS 3.4)
  radclosure_find(Eigen3 3.4 NO_MODULE)
endif()
if(RADCLOSURE_C)
  radclosure_find(nlohmann_json 3)
endif()
if(RADCLOSURE_SERVICE)
  # It finds Protobuf itself. CMake's module for Protobuf would define targets that a new one's own
  # package file then refuses.
  radclosure_find(gRPC CONFIG)
endif()
