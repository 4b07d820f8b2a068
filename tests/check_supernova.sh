#!/usr/bin/env bash
# Compares the closures with Monte Carlo transport of a supernova's electron neutrinos.
#   check_supernova.sh TABLE [RADCLOSURE]
# TABLE has the 14 fields in cgs and the transport's own pressure, mc_Pxx. See docs/physics.md.
set -euo pipefail
table=${1:?give the path of the table}
radclosure=${2:-$(dirname "$0")/../build/radclosure}

# Prints the rms of (Pxx - mc_Pxx)/E, and the number of cells that the closure did not close.
measure() {
  "$radclosure" eval "$table" --closure "$1" --statistics fermion --want Pxx |
    paste -d, <(grep -v '^#' "$table" | tr -d '\r') - | LC_ALL=C awk -F, '
      NR == 1 { for (i = 1; i <= NF; i++) place[$i] = i; next }
      $NF ~ /invalid|fallback/ { unclosed++ }
      { sum += (($(place["Pxx"]) - $(place["mc_Pxx"])) / $(place["E"])) ^ 2 }
      END { printf "%.5f %d\n", sqrt(sum / (NR - 1)), unclosed }'
}

report=$(for closure in grad14 chan14 m1; do
  figures=$(measure "$closure") || exit
  echo "$closure $figures"
done)
LC_ALL=C awk '
  { printf "%-7s rms error of Pxx/E %s; %d cells invalid or fallback\n", $1, $2, $3 }
  { rms[$1] = $2; unclosed[$1] = $3 }
  END {
    passed = unclosed["grad14"] == 0 && rms["grad14"] < 0.00115 && rms["grad14"] < 0.35 * rms["m1"]
    print passed ? "passed" : "FAILED"
    exit !passed
  }' <<<"$report"
