#!/usr/bin/env bash
# Prints the path of a program, which it unpacks from Debian's package if the machine lacks it.
# Installing the package would start a service. In a conda environment, or with no apt-get, it
# prints nothing for a program that is missing.
#   debian_program.sh PACKAGE usr/bin/PROGRAM
set -euo pipefail
source=$(realpath "$(dirname "$0")/../..")
if PATH=$PATH:/${2%/*} command -v "${2##*/}"; then exit; fi
if [[ $("$source/deploy/conda/prefix.sh") ]] || ! command -v apt-get >/dev/null; then exit 0; fi

folder=$source/.cache/tools/$1
if [[ ! -x $folder/$2 ]]; then
  mkdir -p "$folder"
  cd "$folder"
  { apt-get -qq download "$1" || { apt-get -qq update && apt-get -qq download "$1"; }; } >&2
  dpkg-deb --extract "$1"_*.deb .
  rm "$1"_*.deb
fi
echo "$folder/$2"
