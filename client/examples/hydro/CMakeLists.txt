find_package(CLI11 REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C HL)

add_executable(radclosure_hydro beams.cc farris.cc gas.cc glowing_sphere.cc lens.cc lit_slabs.cc
  main.cc picture.cc pulses.cc radiation.cc ranks.cc rays.cc redshift.cc simulation.cc spacetime.cc
  spheres.cc star_file.cc su_olson.cc supernova.cc)
radclosure_own_code(radclosure_hydro)
target_link_libraries(radclosure_hydro
  PRIVATE radclosure::radclosure CLI11::CLI11 hdf5::hdf5_hl HDF5::HDF5)
set_target_properties(radclosure_hydro PROPERTIES
  OUTPUT_NAME hydro RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

find_package(MPI QUIET COMPONENTS C)
if(MPI_C_FOUND)
  target_link_libraries(radclosure_hydro PRIVATE MPI::MPI_C)
  set_source_files_properties(ranks.cc PROPERTIES
    COMPILE_DEFINITIONS "HYDRO_MPI;OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX")
endif()
