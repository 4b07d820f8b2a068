#!/usr/bin/env bash
# Configures and builds in build/. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

generator=()
if [[ ! -e build/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
cmake -S . -B build "${generator[@]}" --log-level=WARNING "$@"
cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
