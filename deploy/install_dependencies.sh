#!/usr/bin/env bash
# Installs what is missing from Debian's packages. With nothing missing it needs no privileges.
# In a conda environment that has its own compiler, it installs nothing.
#   install_dependencies.sh [tests] [lint] [sanitizers] [slurm]
set -euo pipefail

packages=(
  g++ cmake ninja-build pkg-config
  libgrpc++-dev libprotobuf-dev protobuf-compiler protobuf-compiler-grpc
  libboost-dev libcli11-dev libeigen3-dev libfast-float-dev libfmt-dev libhwy-dev libspdlog-dev
  libtbb-dev libhdf5-dev nlohmann-json3-dev libssl-dev prometheus-cpp-dev libmicrohttpd-dev
  liblzf-dev zlib1g-dev
)
for group in "$@"; do
  case $group in
    tests)
      packages+=(libgtest-dev libgmock-dev gfortran git dpkg-dev file time)
      packages+=(python3-{grpcio,h5py,numpy,pandas,pip,protobuf,pytest,setuptools,venv,wheel})
      packages+=(python3-{astropy,matplotlib,netcdf4,pint,xarray})
      packages+=(libopenmpi-dev openmpi-bin openssl iproute2 libtrilinos-kokkos-dev)
      command -v npm >/dev/null || packages+=(nodejs npm)
      ;;
    lint) packages+=(clang-format clang-tidy flake8 git mypy python3-typeshed shellcheck) ;;
    sanitizers) packages+=(clang libclang-rt-dev llvm) ;;
    slurm) packages+=(slurmctld slurmd slurm-client munge libpmix-dev iproute2) ;;
    *) echo "unknown group '$group': use tests, lint, sanitizers or slurm" >&2; exit 2 ;;
  esac
done

# Debian's libraries are of no use to that compiler. The other groups are programs.
[[ -z $("$(dirname "$0")/conda/prefix.sh") || ${*:-tests} != tests ]] || exit 0

point_to_conda() {
  cat >&2 <<END
On any Linux, and with no root, a conda environment has all that the build and the tests need.
Get micromamba or Miniforge, which install in your home folder, and then run this again after:
  micromamba create -f deploy/conda/environment.yml   # or: conda env create -f ...
  micromamba activate radclosure
END
}

if ! command -v apt-get >/dev/null; then
  echo "No apt-get here, so nothing is installed. The build needs your system's equivalents of:" >&2
  echo "  ${packages[*]}" >&2
  point_to_conda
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
if ! { "${as_root[@]}" apt-get -qq update &&
  "${as_root[@]}" apt-get -qq install -y --no-install-recommends "${missing[@]}" >/dev/null; }; then
  echo "They could not be installed. That takes root, and the packages of Debian 12." >&2
  point_to_conda
  exit 1
fi
