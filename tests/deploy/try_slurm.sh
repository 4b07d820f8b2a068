#!/usr/bin/env bash
# Runs deploy/cluster/slurm_job.sh on a one-node Slurm of its own, kills one of the job's two
# servers on the way, and compares the result with a serial run's. It needs root and a build.
# Slurm gets a network namespace that has only loopback.
set -euo pipefail
project=$(realpath "$(dirname "$0")/../..")
if [[ ${1:-} != isolated ]]; then
  "$project/deploy/install_dependencies.sh" tests slurm
  exec timeout 600 unshare --net "$0" isolated
fi
ip link set lo up
# glibc resolves no IPv4 name for Slurm while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

folder=$(mktemp -d)
daemons=()
clean_up() {
  scancel --name radclosure 2>/dev/null || true
  kill "${daemons[@]}"
  wait
  rm -rf "$folder"
}
trap clean_up EXIT
cd "$folder"
chmod 755 .
mkdir state spool

export SLURM_CONF=$folder/slurm.conf
cat >slurm.conf <<END
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MpiDefault=pmix
NodeName=no-host NodeHostname=localhost NodeAddr=127.0.0.2 CPUs=4
PartitionName=all Nodes=no-host Default=YES
END
mungekey --keyfile munge.key
munged --foreground --force --key-file munge.key --socket "$folder/munge.socket" \
  --pid-file munge.pid --seed-file munge.seed >munge.log 2>&1 &
daemons+=($!)
until [[ -S munge.socket ]]; do sleep 0.1; done
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N no-host >slurmd.log 2>&1 &
daemons+=($!)

hydro=("$project/build/hydro" crossing --cells 32 --closure grad14)
"${hydro[@]}" -o serial >/dev/null 2>&1
touch job.log
RADCLOSURE=$project/build/radclosure SERVERS_PER_NODE=2 SERVER_CORES=1 OMPI_MCA_btl=self,vader \
  sbatch --wait --ntasks 2 --output job.log "$project/deploy/cluster/slurm_job.sh" \
  "${hydro[@]}" -o parallel &
job=$!

until grep -q 25% job.log || ! kill -0 $job; do sleep 0.1; done
# The job's first step is that of its servers.
kill -KILL "$(scontrol listpids 1.0 | awk '$4 == "0" { print $1 }')"
wait $job || { tail -n 30 ./*.log; exit 1; }
cat job.log

cmp {serial,parallel}/crossing-grad14.csv
grep -q 'listening on 127.0.0.2:' job.log
grep -q 'stopped$' job.log
if compgen -G 'radclosure-*'; then echo "the job left its folder behind"; exit 1; fi
echo "The job's result is that of the serial run, and its servers have stopped."
