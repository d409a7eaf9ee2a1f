#!/usr/bin/env bash
# A campaign as a Slurm array. Each task finds its shard in Slurm's environment, and writes only DIR/shard-I.
#
#   sbatch --wait --array=0-15 --cpus-per-task=8 campaign.sbatch ./slotcheck --out DIR --time 7h
#   ./slotcheck campaign report DIR --html report.html
#
# A task that is preempted and requeued resumes. To run one task again, submit the same command with --array=I.
#SBATCH --job-name=slotcheck
#SBATCH --array=0-3
#SBATCH --time=8:00:00
#SBATCH --requeue
#SBATCH --signal=B:TERM@30
#SBATCH --output=slotcheck-%A_%a.log
set -euo pipefail
exec "${1:?the first argument is the slotcheck program}" campaign run --jobs "${SLURM_CPUS_PER_TASK:-1}" "${@:2}"
