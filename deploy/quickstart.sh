#!/usr/bin/env bash
# Installs what the build needs, builds build/radclosure, and shows it at work.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install_dependencies.sh
deploy/build.sh
deploy/show_sample.sh build/radclosure
