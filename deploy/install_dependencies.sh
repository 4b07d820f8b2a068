#!/usr/bin/env bash
# Installs what is missing from Debian's packages. With nothing missing it needs no privileges.
#   install_dependencies.sh [tests] [lint]
set -euo pipefail

packages=(
  g++ cmake ninja-build pkg-config
  libgrpc++-dev libprotobuf-dev protobuf-compiler protobuf-compiler-grpc
  libboost-dev libcli11-dev libeigen3-dev libfast-float-dev libfmt-dev libhwy-dev libspdlog-dev
  libtbb-dev
)
for group in "$@"; do
  case $group in
    tests) packages+=(libgtest-dev libgmock-dev grpc-proto) ;;
    lint) packages+=(clang-format clang-tidy git shellcheck) ;;
    *) echo "unknown group '$group': use tests or lint" >&2; exit 2 ;;
  esac
done

if ! command -v apt-get >/dev/null; then
  echo "No apt-get here, so nothing is installed. The build needs your system's equivalents of:" >&2
  echo "  ${packages[*]}" >&2
  exit 0
fi

missing=()
for package in "${packages[@]}"; do
  if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
    missing+=("$package")
  fi
done
((${#missing[@]})) || exit 0

echo "Installing ${missing[*]}"
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get -qq update
"${as_root[@]}" apt-get -qq install -y --no-install-recommends "${missing[@]}" >/dev/null
