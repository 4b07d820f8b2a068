#!/usr/bin/env bash
# Configures and builds in build/. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

# CMake would keep the compiler and the libraries of an attempt from outside the environment.
conda=$(deploy/conda/prefix.sh)
if [[ $conda && -e build/CMakeCache.txt ]] && ! grep -qF "=$conda/bin/" build/CMakeCache.txt; then
  rm -rf build/CMakeCache.txt build/CMakeFiles
fi

generator=()
if [[ ! -e build/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
cmake -S . -B build "${generator[@]}" --log-level=WARNING "$@"
cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
