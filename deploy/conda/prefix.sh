#!/usr/bin/env bash
# Prints the conda environment that the C++ compiler belongs to, or nothing. One that is active but
# has no compiler, as `base` often is, plays no part in the build.
set -euo pipefail

compiler=$(command -v "${CXX:-c++}") || exit 0
if [[ -d ${compiler%/bin/*}/conda-meta ]]; then echo "${compiler%/bin/*}"; fi
