# All that the build and the tests need, with no root. docs/install.md has the commands.
# No library of radclosure is pinned, so that .ci/newest sees what a new user gets.
name: radclosure
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build.
  - binutils
  - c-compiler
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - cli11
  - eigen
  - fast_float
  - fmt
  - hdf5
  - libboost-headers
  - libgrpc>=1.83
  - libhwy
  - liblzf
  - libmicrohttpd
  - libprotobuf
  - nlohmann_json
  - openssl
  - prometheus-cpp
  - spdlog>=1.15
  - tbb-devel
  - zlib
  # For Python.
  - python
  - grpcio
  - numpy
  - pip
  - protobuf
  - setuptools
  # To test.
  - astropy-base
  - fortran-compiler
  - git
  - gmock
  - gtest
  - h5py
  - matplotlib-base
  - netcdf4
  - nginx
  - nodejs
  - openmpi<5  # whose launcher can keep to loopback
  - pandas
  - pint
  - pytest
  - time
  - xarray
