cmake_minimum_required(VERSION 3.22)
project(radclosure VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "Moment closures for radiation hydrodynamics")

option(RADCLOSURE_CELL_ONLY "Offer only the headers of one cell, which need no other package" OFF)
option(RADCLOSURE_SERVICE "Build the remote client (needs gRPC)" ON)
include(CMakeDependentOption)
cmake_dependent_option(RADCLOSURE_PROGRAMS "Build the server, the command line and the examples"
                       ${PROJECT_IS_TOP_LEVEL} RADCLOSURE_SERVICE OFF)
option(RADCLOSURE_C "Build the shared library for C, Fortran and Python" ON)
option(RADCLOSURE_INSTALL "Add the rules for installing and packaging" ${PROJECT_IS_TOP_LEVEL})
option(RADCLOSURE_SIMD "Build the kernels for vector instructions, and not only for one lane" ON)
option(RADCLOSURE_TESTS "Build the tests" OFF)
option(RADCLOSURE_WERROR "Treat warnings as errors" OFF)
set(RADCLOSURE_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()

if(RADCLOSURE_SANITIZE)
  add_compile_options(-fsanitize=${RADCLOSURE_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${RADCLOSURE_SANITIZE})
endif()

include(GNUInstallDirs)

# The formulas of one cell. They are headers alone.
add_library(radclosure_cell INTERFACE)
add_library(radclosure::cell ALIAS radclosure_cell)
set_target_properties(radclosure_cell PROPERTIES EXPORT_NAME cell)
target_include_directories(radclosure_cell INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/common/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(radclosure_cell INTERFACE cxx_std_17)

include(deploy/find_dependencies.cmake)
if(RADCLOSURE_CELL_ONLY)
  if(RADCLOSURE_INSTALL)
    add_subdirectory(deploy)
  endif()
  return()
endif()

enable_language(C)
if(RADCLOSURE_TESTS AND RADCLOSURE_PROGRAMS)
  enable_language(Fortran)
endif()

# Most of a file's time goes to the headers of gRPC, Eigen and the standard library. So a target's
# files in one folder are compiled as one unit, and their local names must differ.
function(radclosure_merge_by_folder target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cc$")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "in_${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# The settings for all code that is written by hand.
function(radclosure_own_code target)
  radclosure_merge_by_folder(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE fmt::fmt)
  # A host project's fast-math would break every check for NaN.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -fno-fast-math -ffp-contract=off
                         $<$<BOOL:${RADCLOSURE_WERROR}>:-Werror>)
endfunction()

function(radclosure_library name)
  add_library(radclosure_${name} STATIC ${ARGN})
  add_library(radclosure::${name} ALIAS radclosure_${name})
  set_target_properties(radclosure_${name} PROPERTIES EXPORT_NAME ${name})
  radclosure_own_code(radclosure_${name})
endfunction()

function(radclosure_public_headers target folder)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/${folder}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()

add_subdirectory(common)
if(RADCLOSURE_PROGRAMS)
  add_subdirectory(proto)
  add_subdirectory(server)
endif()
add_subdirectory(client)
if(RADCLOSURE_INSTALL)
  add_subdirectory(deploy)
endif()
if(RADCLOSURE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
