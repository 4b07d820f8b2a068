find_package(Boost REQUIRED)
find_package(GTest REQUIRED)
include(GoogleTest)

radclosure_library(test_support support/fields.cc support/states.cc support/table.cc)
target_link_libraries(radclosure_test_support PUBLIC radclosure::exact GTest::gtest)

function(radclosure_tests name)
  add_executable(${name} ${ARGN})
  radclosure_own_code(${name})
  target_link_libraries(${name} PRIVATE radclosure::test_support GTest::gtest_main)
  gtest_discover_tests(${name} NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 300)
endfunction()

# The tests' own arithmetic is light, and compiles in half the time this way.
add_compile_options(-O1)

radclosure_tests(kernel_tests
  common/closures/grad14_test.cc common/closures/m1_test.cc common/closures/repair_test.cc
  common/engine/driver_test.cc common/engine/robustness_test.cc common/engine/units_test.cc
  common/exact/moments_test.cc common/extinction/extinction_test.cc)
target_link_libraries(kernel_tests PRIVATE Boost::headers)
