#!/usr/bin/env bash
#SBATCH --job-name=lpqaoa
#SBATCH --array=0-63
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=12:00:00
#
# One share of a sweep or an experiment for each task of a Slurm job array:
#
#     sbatch scripts/slurm-array.sh reproduce all --full --out results
#
# Submit it again to resume. Then `lpqaoa reproduce all --full --out results` writes the report.
exec lpqaoa "$@" --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" --threads "${SLURM_CPUS_PER_TASK:-1}"
