# The public types, which the embedded library and the remote client share. No physics.
radclosure_library(interface
  core/batch.cc core/batch_shape.cc core/evaluator.cc core/light.cc core/number_text.cc
  core/plan.cc core/refuse.cc core/statuses.cc
  text/byte_source.cc text/given_header.cc text/header_line.cc
  core/text.cc text/headings.cc text/line_reader.cc text/suspect_rows.cc
  text/table_fields.cc text/table_header.cc text/table_units.cc text/text_table.cc text/unit_text.cc)
radclosure_public_headers(radclosure_interface include)
target_compile_features(radclosure_interface PUBLIC cxx_std_20)
target_link_libraries(radclosure_interface
  PRIVATE Threads::Threads $<BUILD_INTERFACE:FastFloat::fast_float>)
target_compile_definitions(radclosure_interface PRIVATE RADCLOSURE_VERSION="${PROJECT_VERSION}")

# Highway's settings. Each target compiles all the kernels again, and each release of Highway has
# more, so those that are wanted are named. One lane is the last resort. The vectors of SVE and RVV
# have no fixed size, so they cannot be members of a struct.
add_library(radclosure_highway INTERFACE)
target_link_libraries(radclosure_highway INTERFACE hwy::hwy)
set(wanted_targets HWY_SCALAR|HWY_AVX2|HWY_NEON)
if(NOT RADCLOSURE_SANITIZE)  # each target takes minutes to compile then
  string(APPEND wanted_targets |HWY_SSE4|HWY_AVX3)
endif()
target_compile_definitions(radclosure_highway INTERFACE
  $<IF:$<BOOL:${RADCLOSURE_SIMD}>,HWY_COMPILE_ALL_ATTAINABLE,HWY_COMPILE_ONLY_SCALAR>
  HWY_BROKEN_EMU128=1 "HWY_DISABLED_TARGETS=(~(${wanted_targets}))")
target_compile_options(radclosure_highway INTERFACE -fno-math-errno)
# GCC would copy a struct of vectors in halves or by `rep`, and the next load of it would stall.
set(whole_moves -mmove-max=512 -mstore-max=512 -mmemcpy-strategy=libcall:-1:noalign
  -mmemset-strategy=libcall:-1:noalign)
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag("${whole_moves}" RADCLOSURE_HAS_WHOLE_MOVES)
if(RADCLOSURE_HAS_WHOLE_MOVES)
  target_compile_options(radclosure_highway INTERFACE ${whole_moves})
endif()

if(RADCLOSURE_SANITIZE)
  target_compile_definitions(radclosure_highway INTERFACE RADCLOSURE_NO_FORCED_INLINING)
endif()

# Sets `variable` to the sources that compile these files of kernels. Each includes itself once for
# each target, so CMake cannot merge them. A file that includes them all, and itself, can.
function(radclosure_kernel_sources variable name)
  set(sources ${ARGN})
  if(CMAKE_UNITY_BUILD)
    set(sources ${CMAKE_CURRENT_BINARY_DIR}/Unity/${name}.cxx)
    set(itself "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"${sources}\"\n")
    list(TRANSFORM ARGN REPLACE "(.+)" "#include \"${CMAKE_CURRENT_SOURCE_DIR}/\\1\"\n" OUTPUT_VARIABLE lines)
    string(JOIN "" text ${itself} "#include <hwy/foreach_target.h>\n" ${lines} ${itself})
    file(CONFIGURE OUTPUT ${sources} CONTENT "${text}" @ONLY)
  endif()
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

radclosure_kernel_sources(closure_kernels closures closures/diffusion.cc closures/fluid_frame.cc
  closures/from_energy.cc closures/grad14.cc closures/m1.cc closures/state.cc closures/two_moment.cc)
radclosure_kernel_sources(other_kernels others coupling/conserved_gas.cc
  coupling/grey_step.cc engine/driver.cc extinction/closed_form.cc extinction/emission.cc
  extinction/response.cc geometry/source_kernels.cc geometry/tensor_map.cc geometry/triad.cc)
radclosure_kernel_sources(spectrum_kernels spectra coupling/sets_step.cc extinction/positive.cc
  extinction/rates.cc opacity/mean_opacities.cc)

radclosure_library(embedded
  ${closure_kernels} ${other_kernels} ${spectrum_kernels}
  closures/grad.cc closures/jacobians.cc
  core/columns.cc core/options.cc core/recipe.cc core/statistics.cc core/subroutine.cc core/units.cc
  coupling/cell_equations.cc coupling/damped_newton.cc coupling/gas_settings.cc
  coupling/general_step.cc coupling/injection.cc coupling/relax.cc
  engine/bindings.cc engine/catalogue.cc engine/engine.cc engine/program.cc engine/remarks.cc
  engine/sets.cc
  extinction/extinction.cc extinction/general.cc extinction/multipoles.cc
  geometry/curved_space.cc geometry/sources.cc geometry/space.cc geometry/transport.cc
  grad/ansatz.cc grad/basis.cc grad/coefficients.cc grad/frame_search.cc grad/general_closure.cc
  grad/linearised.cc grad/polynomial.cc grad/spinor.cc grad/weights.cc
  light/initialize.cc
  opacity/bins.cc opacity/chebyshev_table.cc opacity/energy_table.cc opacity/fermi_integrals.cc
  opacity/given_processes.cc opacity/mean_table.cc opacity/medium.cc opacity/mixtures.cc
  opacity/model_notes.cc opacity/named_processes.cc opacity/own_rates.cc opacity/process.cc
  opacity/processes.cc opacity/shape_quadrature.cc opacity/spectral_law.cc
  opacity/spectral_opacity.cc opacity/spectrum_text.cc opacity/table_process.cc opacity/tables.cc
  simd/target.cc
  speeds/bounds.cc speeds/eigenvalues.cc speeds/jacobian.cc speeds/speeds.cc
  table_files/dust_file.cc table_files/energy_table_file.cc table_files/hdf5_arrays.cc
  table_files/hdf5_library.cc table_files/hdf5_table.cc table_files/hdf5_values.cc
  table_files/load.cc table_files/log_column.cc table_files/log_r_files.cc
  table_files/mean_table_file.cc table_files/table_file.cc table_files/tops_file.cc)
target_link_libraries(radclosure_embedded PUBLIC radclosure::interface
  PRIVATE hwy::hwy TBB::tbb ${CMAKE_DL_LIBS}
  "$<BUILD_INTERFACE:radclosure_highway;Boost::headers;Eigen3::Eigen>")

# HDF5 is not linked. A table in that format loads it, by this name.
find_library(RADCLOSURE_HDF5_LIBRARY NAMES hdf5_serial hdf5 NAMES_PER_DIR
             DOC "For opacity tables in HDF5")
set(hdf5_library "")
if(RADCLOSURE_HDF5_LIBRARY)
  file(REAL_PATH ${RADCLOSURE_HDF5_LIBRARY} hdf5_library)
  string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" hdf5_library ${hdf5_library})
endif()
target_compile_definitions(radclosure_embedded PRIVATE RADCLOSURE_HDF5_LIBRARY="${hdf5_library}")

# Fields whose moments are known exactly, for the benchmark and the tests.
radclosure_library(exact exact/moments.cc exact/random_fields.cc exact/rays.cc)
target_link_libraries(radclosure_exact PUBLIC radclosure::embedded Eigen3::Eigen
  PRIVATE Boost::headers)
set_target_properties(radclosure_exact PROPERTIES EXCLUDE_FROM_ALL ON)

if(RADCLOSURE_SERVICE)
  radclosure_library(wire wire/description_reader.cc wire/fields.cc wire/mapping.cc
    wire/message_writer.cc wire/requests.cc wire/response_reader.cc wire/secrets.cc
    wire/unix_socket.cc)
  target_link_libraries(radclosure_wire PUBLIC radclosure::interface gRPC::grpc++)
  if(gRPC_VERSION VERSION_GREATER_EQUAL 1.65)
    target_compile_definitions(radclosure_wire PUBLIC RADCLOSURE_GRPC_LOGS_TO_ABSEIL)
    target_link_libraries(radclosure_wire PUBLIC absl::log_globals absl::log_internal_globals
      absl::log_initialize absl::log_sink absl::log_sink_registry)
  endif()
endif()
