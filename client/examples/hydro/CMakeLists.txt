add_executable(radclosure_hydro beams.cc farris.cc gas.cc main.cc picture.cc pulses.cc radiation.cc
  simulation.cc su_olson.cc)
radclosure_own_code(radclosure_hydro)
target_link_libraries(radclosure_hydro PRIVATE radclosure::radclosure CLI11::CLI11)
set_target_properties(radclosure_hydro PROPERTIES
  OUTPUT_NAME hydro RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
