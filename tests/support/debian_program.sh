#!/usr/bin/env bash
# Prints the path of a program, which it unpacks from Debian's package if the machine lacks it.
# Installing the package would start a service.
#   debian_program.sh PACKAGE usr/bin/PROGRAM
set -euo pipefail
if [[ -x /$2 ]]; then echo "/$2"; exit; fi

folder=$(realpath -m "$(dirname "$0")/../../.cache/tools/$1")
if [[ ! -x $folder/$2 ]]; then
  mkdir -p "$folder"
  cd "$folder"
  { apt-get -qq download "$1" || { apt-get -qq update && apt-get -qq download "$1"; }; } >&2
  dpkg-deb --extract "$1"_*.deb .
  rm "$1"_*.deb
fi
echo "$folder/$2"
