#!/usr/bin/env bash
# Runs an MPI program with radclosure servers beside its ranks, and stops them again.
#   sbatch --nodes 4 --ntasks-per-node 60 slurm_job.sh ./hydro crossing
# Submit it from a folder that all the nodes share.
#SBATCH --job-name radclosure
#SBATCH --exclusive
set -euo pipefail

export RADCLOSURE=${RADCLOSURE:-radclosure}
servers_per_node=${SERVERS_PER_NODE:-1}
server_cores=${SERVER_CORES:-4}
servers=$((servers_per_node * SLURM_JOB_NUM_NODES))

# The job has its own certificate and token, so other users of the cluster cannot call its servers.
folder=$(mktemp -d "$PWD/radclosure-$SLURM_JOB_ID-XXXX")
stop_servers() {
  if [[ -s $folder/step ]]; then scancel --signal TERM "$(<"$folder/step")" || true; fi
  wait
  rm -rf "$folder"
}
trap stop_servers EXIT
mkdir "$folder/servers"
openssl rand -hex 32 >"$folder/token"
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 365 -subj /CN=radclosure \
  -addext subjectAltName=DNS:radclosure -keyout "$folder/key" -out "$folder/cert" 2>/dev/null
export RADCLOSURE_SERVER=$folder/servers RADCLOSURE_TOKEN_FILE=$folder/token
export RADCLOSURE_TLS_CA=$folder/cert RADCLOSURE_TLS_NAME=radclosure

# A node's name in Slurm may be no host's, and its host's name may stand for 127.0.1.1 on the node
# itself. So a server listens on every address, and gives out the one by which Slurm reaches it.
# Where Slurm keeps that private, it gives out the host's name.
scontrol --oneliner show node "$SLURM_JOB_NODELIST" >"$folder/nodes" || true
serve() {
  local host
  host=$(grep -F "NodeName=$SLURMD_NODENAME " "$1/nodes" | sed -nE 's/.* NodeAddr=([^ ]+).*/\1/p')
  if ((SLURM_PROCID == 0)); then echo "$SLURM_JOB_ID.$SLURM_STEP_ID" >"$1/step"; fi
  exec "$RADCLOSURE" serve --listen "[::]:0" ${host:+--advertise "$host"} \
    --address-file "$1/servers/$SLURM_PROCID" \
    --tls-cert "$1/cert" --tls-key "$1/key" --token-file "$1/token"
}
export -f serve

# One server's end must not take the others with it: hence --kill-on-bad-exit and --wait.
srun --overlap --mpi none --kill-on-bad-exit=0 --wait 0 --ntasks "$servers" \
  --ntasks-per-node "$servers_per_node" --cpus-per-task "$server_cores" \
  bash -c "serve '$folder'" &
"$RADCLOSURE" ping --at-least "$servers" --wait 120

srun --overlap "$@"
