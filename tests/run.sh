#!/usr/bin/env bash
# Installs what the tests need, builds them and runs them all. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install_dependencies.sh tests
npm install --prefix client/examples/node --no-package-lock --no-audit --no-fund --loglevel=error
unset "${!RADCLOSURE_@}"
deploy/build.sh -DRADCLOSURE_TESTS=ON "$@"
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error --progress
