find_package(Boost 1.70 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(FastFloat REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(TBB REQUIRED)

# The public types, which the embedded library and the remote client share. No physics.
radclosure_library(interface
  core/batch.cc core/batch_shape.cc core/evaluator.cc core/light.cc core/refuse.cc core/statuses.cc
  core/text.cc text/headings.cc text/line_reader.cc text/number_text.cc text/suspect_rows.cc
  text/table_fields.cc text/table_header.cc text/table_units.cc text/text_table.cc text/unit_text.cc)
radclosure_public_headers(radclosure_interface include)
target_compile_features(radclosure_interface PUBLIC cxx_std_20)
target_link_libraries(radclosure_interface
  PRIVATE Threads::Threads $<BUILD_INTERFACE:FastFloat::fast_float>)
target_compile_definitions(radclosure_interface PRIVATE RADCLOSURE_VERSION="${PROJECT_VERSION}")

# Highway's settings. Every target is built, with one lane as the last resort. The vectors of SVE
# and RVV have no fixed size, so they cannot be members of a struct.
add_library(radclosure_highway INTERFACE)
target_link_libraries(radclosure_highway INTERFACE hwy::hwy)
set(disabled_targets HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)
if(RADCLOSURE_SANITIZE)  # each target takes minutes to compile then
  string(APPEND disabled_targets |HWY_SSE4|HWY_AVX3|HWY_AVX3_DL)
endif()
target_compile_definitions(radclosure_highway INTERFACE
  $<IF:$<BOOL:${RADCLOSURE_SIMD}>,HWY_COMPILE_ALL_ATTAINABLE,HWY_COMPILE_ONLY_SCALAR>
  HWY_BROKEN_EMU128=1 "HWY_DISABLED_TARGETS=(${disabled_targets})")
target_compile_options(radclosure_highway INTERFACE -fno-math-errno)

# Such a file includes itself once for each target, so it is merged with no other.
function(radclosure_per_target_sources)
  if(RADCLOSURE_SIMD)
    set_source_files_properties(${ARGN} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
endfunction()

# These closures are compiled once more on dual numbers (simd/dual.h), for their exact derivatives.
# That uses the one-lane target, under another name.
set(differentiable_sources closures/fluid_frame.cc closures/grad14.cc closures/grad5.cc
  closures/m1.cc closures/state.cc closures/two_moment.cc)
add_library(radclosure_tangents OBJECT ${differentiable_sources})
radclosure_own_code(radclosure_tangents)
target_link_libraries(radclosure_tangents PRIVATE radclosure::interface hwy::hwy)
target_compile_definitions(radclosure_tangents PRIVATE
  RADCLOSURE_TANGENT HWY_COMPILE_ONLY_SCALAR N_SCALAR=N_TANGENT)

set(kernel_sources ${differentiable_sources} closures/diffusion.cc coupling/grey_step.cc
  coupling/settle.cc engine/driver.cc extinction/closed_form.cc extinction/emission.cc
  extinction/response.cc geometry/tensor_map.cc geometry/triad.cc speeds/bounds.cc)
radclosure_per_target_sources(${kernel_sources})

radclosure_library(embedded
  ${kernel_sources} $<TARGET_OBJECTS:radclosure_tangents>
  closures/grad.cc closures/principal_axes.cc closures/repair.cc
  core/columns.cc core/options.cc core/recipe.cc core/statistics.cc core/subroutine.cc core/units.cc
  coupling/cell_equations.cc coupling/damped_newton.cc coupling/gas_settings.cc
  coupling/general_step.cc coupling/relax.cc coupling/stepper.cc
  engine/bindings.cc engine/catalogue.cc engine/engine.cc engine/program.cc
  extinction/extinction.cc extinction/general.cc extinction/multipoles.cc
  geometry/curved_space.cc
  grad/ansatz.cc grad/basis.cc grad/coefficients.cc grad/frame_search.cc grad/general_closure.cc
  grad/linearised.cc grad/polynomial.cc grad/spinor.cc grad/weights.cc
  light/initialize.cc
  opacity/chebyshev_table.cc opacity/fermi_integrals.cc opacity/given_processes.cc
  opacity/mean_table.cc opacity/mean_table_file.cc opacity/medium.cc
  opacity/named_processes.cc opacity/process.cc
  opacity/processes.cc opacity/shape_quadrature.cc opacity/spectral_law.cc opacity/spectrum_text.cc
  simd/target.cc
  speeds/eigenvalues.cc speeds/jacobian.cc speeds/speeds.cc)
target_link_libraries(radclosure_embedded PUBLIC radclosure::interface
  PRIVATE hwy::hwy TBB::tbb "$<BUILD_INTERFACE:radclosure_highway;Boost::headers;Eigen3::Eigen>")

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
endif()
