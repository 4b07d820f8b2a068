find_package(Boost 1.70 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(FastFloat REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(TBB REQUIRED)

# The public types, which the embedded library and the remote client share. No physics.
radclosure_library(interface
  core/batch.cc core/batch_shape.cc core/number_text.cc core/refuse.cc core/statuses.cc
  core/version.cc)
target_include_directories(radclosure_interface PUBLIC include)
target_compile_features(radclosure_interface PUBLIC cxx_std_20)
target_link_libraries(radclosure_interface PRIVATE FastFloat::fast_float)
set_source_files_properties(core/version.cc PROPERTIES
  COMPILE_DEFINITIONS RADCLOSURE_VERSION="${PROJECT_VERSION}")

# Highway's settings. Every target is built, with one lane as the last resort. The vectors of SVE
# and RVV have no fixed size, so they cannot be members of a struct.
add_library(radclosure_highway INTERFACE)
target_link_libraries(radclosure_highway INTERFACE hwy::hwy)
target_compile_definitions(radclosure_highway INTERFACE
  HWY_COMPILE_ALL_ATTAINABLE HWY_BROKEN_EMU128=1
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
target_compile_options(radclosure_highway INTERFACE -fno-math-errno)

radclosure_library(embedded
  core/columns.cc core/options.cc core/recipe.cc core/statistics.cc core/units.cc
  simd/target.cc
  closures/grad14.cc closures/m1.cc closures/repair.cc closures/state.cc
  extinction/extinction.cc extinction/power_law.cc
  engine/catalogue.cc engine/driver.cc engine/engine.cc engine/program.cc)
target_link_libraries(radclosure_embedded PUBLIC radclosure::interface
  PRIVATE radclosure_highway Boost::headers Eigen3::Eigen TBB::tbb)

# Fields whose moments are known exactly, for the benchmark and the tests.
radclosure_library(exact exact/moments.cc exact/random_fields.cc)
target_link_libraries(radclosure_exact PUBLIC radclosure::embedded Eigen3::Eigen)

if(RADCLOSURE_SERVICE)
  radclosure_library(wire wire/batch_messages.cc wire/description_messages.cc
    wire/message_writer.cc wire/response_reader.cc wire/unix_socket.cc)
  target_link_libraries(radclosure_wire PUBLIC radclosure::interface radclosure_proto)
endif()
