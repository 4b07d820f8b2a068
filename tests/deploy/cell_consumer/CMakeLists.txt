# A user's project that wants only the headers of one cell, from the source in FETCH or ADD, or else
# from an installed package.
cmake_minimum_required(VERSION 3.22)
project(cell_consumer LANGUAGES CXX)

if(FETCH)
  include(FetchContent)
  FetchContent_Declare(radclosure GIT_REPOSITORY ${FETCH} GIT_TAG main)
  FetchContent_MakeAvailable(radclosure)
elseif(ADD)
  add_subdirectory(${ADD} radclosure)
else()
  find_package(radclosure REQUIRED ${COMPONENTS})
endif()

add_executable(close_cell ../../../client/examples/cell/close_cell.cc)
target_link_libraries(close_cell PRIVATE radclosure::cell)
