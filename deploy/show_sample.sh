#!/usr/bin/env bash
# Starts a server, sends it sample.csv, and prints three closures beside the exact values.
#   show_sample.sh RADCLOSURE
set -euo pipefail
radclosure=${1:?give the path of the radclosure command}
sample=$(dirname "$0")/sample.csv
scratch=$(mktemp -d)

"$radclosure" serve --listen 127.0.0.1:0 --address-file "$scratch/address" --log-level warning &
server=$!
trap 'kill "$server" 2>/dev/null || true; wait; rm -r "$scratch"' EXIT
until [[ -e $scratch/address ]]; do
  kill -0 "$server" 2>/dev/null || { echo "The server did not start." >&2; exit 1; }
  sleep 0.05
done
address=$(cat "$scratch/address")

for closure in chan14 grad14 m1; do
  "$radclosure" eval "$sample" --server "$address" --closure "$closure" --units natural \
    --want Pxx,Pxy -o "$scratch/$closure" 2>"$scratch/log" || { cat "$scratch/log" >&2; exit 1; }
  sed -i "1s/[^,]*/${closure}_&/g" "$scratch/$closure"
done

printf '\nThe pressure of four radiation fields, from the server at %s\n\n' "$address"
grep -v '^#' "$sample" | paste -d, - "$scratch"/{chan14,grad14,m1} | LC_ALL=C awk -F, '
  function ratio(column, value) {
    value = $(place[column]) / $(place["E"])
    return sprintf("%8.4f", value * value < 1e-10 ? 0 : value)
  }
  function show(name, p, note) {
    printf "%-21s %s/E %s %s %s %s%s\n", name, p, ratio("exact_" p), ratio("chan14_" p),
           ratio("grad14_" p), ratio("m1_" p), note
  }
  NR == 1 {
    for (i = 1; i <= NF; i++) place[$i] = i
    printf "%27s %8s %8s %8s %8s\n", "", "exact", "chan14", "grad14", "m1"
    next
  }
  {
    status = $(place["chan14_status"])
    show($1, "Pxx", status == "ok" ? "" : "   chan14: " status)
    if ($1 ~ /beams/) show("", "Pxy", "")
  }'
printf '\nNext: %s eval %s --units natural\n' "$radclosure" "$sample"
