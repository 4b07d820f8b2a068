#!/usr/bin/env bash
# Writes the Python messages, which are kept in the tree so that pip needs no protoc.
#   generate_python.sh [FOLDER]
set -euo pipefail
cd "$(dirname "$0")"

folder=${1:-../client/python}
protoc --python_out="$folder" --pyi_out="$folder" radclosure/v1/closure_service.proto
