include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/radclosure)
set(data_folder ${CMAKE_INSTALL_DATADIR}/radclosure)

# Each component has its own file, so that it needs only its own dependencies.
function(install_component name)
  install(TARGETS ${ARGN} EXPORT radclosure-${name})
  install(EXPORT radclosure-${name} NAMESPACE radclosure:: DESTINATION ${config_folder})
endfunction()

# The files find the prefix from their own place, so the tree can be moved.
file(RELATIVE_PATH pc_prefix /prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig /prefix)
function(install_pkg_config pc_name pc_description pc_requires pc_libraries)
  configure_file(package/radclosure.pc.in ${pc_name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${pc_name}.pc
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

configure_package_config_file(package/radclosure-config.cmake.in radclosure-config.cmake
  INSTALL_DESTINATION ${config_folder} PATH_VARS data_folder)
# Every release keeps what the earlier ones offered.
write_basic_package_version_file(radclosure-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/radclosure-config.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/radclosure-config-version.cmake
        DESTINATION ${config_folder})

install(DIRECTORY ../common/include/ TYPE INCLUDE)
install(FILES ../LICENSE TYPE DOC RENAME copyright)
install(FILES ../README.md TYPE DOC)
install(DIRECTORY ../docs TYPE DOC)

install_component(cell radclosure_cell)
install_pkg_config(radclosure-cell "as headers for C++17" "" "")
if(RADCLOSURE_CELL_ONLY)
  return()
endif()

install(DIRECTORY ../client/cpp/include/ TYPE INCLUDE)
install(DIRECTORY ../proto/radclosure DESTINATION ${data_folder}/proto)
install_component(embedded radclosure_interface radclosure_embedded)
install_pkg_config(radclosure-embedded "in-process, for C++20" "fmt libhwy tbb"
                   "-lradclosure_embedded -lradclosure_interface -pthread")
if(RADCLOSURE_SERVICE)
  install_component(remote radclosure_wire radclosure_remote)
  install_pkg_config(radclosure-cpp "in-process or remote, for C++20" "radclosure-embedded grpc++"
                     "-lradclosure_connect -lradclosure_remote -lradclosure_wire")
else()
  install_pkg_config(radclosure-cpp "for C++20" radclosure-embedded -lradclosure_connect)
endif()
install_component(radclosure radclosure_radclosure)

if(RADCLOSURE_C)
  install_component(c radclosure_c radclosure_c_embedded)
  install(DIRECTORY ../client/c/include/ TYPE INCLUDE)
  install(DIRECTORY ../client/fortran DESTINATION ${data_folder})
  include(../client/fortran/radclosure-fortran.cmake)
  list(TRANSFORM RADCLOSURE_FORTRAN_FILES PREPEND "\${prefix}/${data_folder}/fortran/")
  list(JOIN RADCLOSURE_FORTRAN_FILES " " pc_fortran)
  # The loader does not look under most prefixes.
  set(rpath "-Xlinker -rpath=\${libdir}")  # nvcc refuses -Wl
  install_pkg_config(radclosure "for C and Fortran" "" "${rpath} -lradclosure")
  install_pkg_config(radclosure-c-embedded "in-process, for C and Fortran" ""
                     "${rpath} -lradclosure_c_embedded")
endif()
if(RADCLOSURE_PROGRAMS)
  install(TARGETS radclosure)
  install(DIRECTORY cluster DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS)
  configure_file(package/install_service.cmake.in install_service.cmake @ONLY)
  install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/install_service.cmake COMPONENT systemd)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/package/conffiles)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The radclosure project")
set(CPACK_PACKAGE_DESCRIPTION
    "The radclosure command and server, and the libraries for C++, C and Fortran.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
# Only linking the static C++ libraries needs these.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libfmt-dev, libhwy-dev, libtbb-dev, libgrpc++-dev, libprotobuf-dev, protobuf-compiler-grpc")
include(CPack)
