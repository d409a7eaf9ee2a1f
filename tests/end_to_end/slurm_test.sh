#!/usr/bin/env bash
# Runs the example sbatch script on a one-node Slurm of its own, on loopback. Usage: slurm_test.sh PROGRAM SCRIPT
set -euo pipefail
program=$1 script=$2
PATH=$PATH:/usr/sbin
if ! type munged slurmctld slurmd sbatch &>/dev/null; then
  echo "Skipped: this needs munge, slurmctld, slurmd and slurm-client."
  [[ -z ${SLOTCHECK_SKIP_NOTHING:-} ]] && exit 77
  exit 1
fi

folder=$(mktemp -d)
cd "$folder"
finish() {
  (($? == 0)) || tail -n 20 ./*.log
  jobs -p | xargs -r kill
  wait
  rm -rf "$folder"
}
trap finish EXIT

port=$((20000 + $$ % 5000 * 2)) host=$(hostname -s) user=$(id -un)
export SLURM_CONF=$folder/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$folder/munge.socket
SlurmUser=$user
SlurmdUser=$user
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeHostname=$host NodeAddr=127.0.0.1 CPUs=3
PartitionName=all Nodes=node Default=YES State=UP
END
mkdir state spool
(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --force --key-file=munge.key --socket="$folder/munge.socket" --pid-file=munge.pid \
  --seed-file=munge.seed &>munged.log &
for _ in {1..100}; do [[ -S munge.socket ]] || sleep 0.1; done
slurmctld -D &>slurmctld.log &
slurmd -D -N node &>slurmd.log &
for _ in {1..100}; do [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]] && break; sleep 0.2; done

options=(fourslot fourslot-acqrel --models x86 --runs 30000 --seed 1)
timeout 90 sbatch --wait --array=0-2 "$script" "$program" --out array "${options[@]}"
"$program" campaign run --out whole "${options[@]}" >/dev/null

# The executions, findings and cells come first in a report.
essence() { "$program" campaign report --json "$1" | sed 's/,"stress".*//'; }
merged=$(essence array)
[[ -d array/shard-2 && $merged == *'"executions":30000,"findings":[{'* && $merged == "$(essence whole)" ]]
